"""Solves one scenario: a single run, or several if its step is to be checked or refined."""

from __future__ import annotations

from dataclasses import replace

from mdapp.computation import finish as finish_computation
from mdapp.runs.check import CHECKED_SAMPLES, checked, refined
from mdapp.runs.result import SolvedRun
from mdapp.runs.run import SAMPLES, Finish, Run
from mdapp.scenario import Scenario


def solve(
    scenario: Scenario,
    *,
    samples: int = 1000,
    even_times: bool = False,
    check: bool = False,
    finish: Finish = finish_computation,
) -> SolvedRun:
    """Returns the result of a scenario. `finish` advances each run that this takes."""
    samples = int(SAMPLES.parse(samples))
    if scenario.refines_step:
        result = refined(scenario, finish)
    elif check:
        result = checked(finish(Run(scenario, CHECKED_SAMPLES)), finish)
    else:
        return finish(Run(scenario, samples, even_times=even_times))

    if samples == CHECKED_SAMPLES and not even_times:
        return result
    # A check always reads the same records, so the run is done once more for those that were asked for.
    again = finish(Run(result.scenario, samples, even_times=even_times))
    return replace(again, check=result.check)
