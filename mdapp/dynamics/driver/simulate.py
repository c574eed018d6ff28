"""One scenario, from start to result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from mdapp.dynamics.driver import check as checking
from mdapp.dynamics.driver.result import Result
from mdapp.dynamics.driver.run import SAMPLES, Run
from mdapp.scenario import Scenario


def simulate(
    scenario: Scenario,
    *,
    samples: int = 1000,
    progress: Callable[[float], object] | None = None,
    check: bool = False,
) -> Result:
    """Runs a scenario to its end, or until it goes wrong: see the result's `status` and `warnings`.

    The series get at most about four times `samples` records, however many steps there are.
    `progress` is called every few milliseconds with the time reached, and may raise to give up.
    With `check`, it is solved with finer steps too, and `summary()["check"]` tells how far that moves it.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(f"simulate takes a Scenario, not {type(scenario).__name__}")
    unit = scenario.scales.time
    return solved(
        scenario, samples, lambda run: run.finish(lambda: progress and progress(run.t * unit)), check
    )


def solved(scenario: Scenario, samples: int, finish: checking.Finish, check: bool = False) -> Result:
    samples = SAMPLES.parse(samples)
    if scenario.refines_step:
        result = checking.refined(scenario, finish)
    elif check:
        result = checking.checked(finish(Run(scenario, checking.SAMPLES)), finish)
    else:
        return finish(Run(scenario, samples))
    return (
        result
        if samples == checking.SAMPLES
        else replace(finish(Run(result.scenario, samples)), check=result.check)
    )
