"""One scenario, from start to result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from mdapp.dynamics.driver import check as checking
from mdapp.dynamics.driver.result import SolvedRun
from mdapp.dynamics.driver.run import SAMPLES, Run
from mdapp.scenario import Scenario


def simulate(
    scenario: Scenario,
    *,
    samples: int = 1000,
    progress: Callable[[float], object] | None = None,
    check: bool = False,
) -> SolvedRun:
    """Runs a scenario to its end, or until it goes wrong.

    Args:
        scenario: What to run.
        samples: How many records to spread over the run, from 1 to 1e5. Fast motion gets up to about four
            times as many, however many steps there are.
        progress: Called every few milliseconds with the time reached. It may raise to give up.
        check: Whether to solve with finer steps too. `summary()["check"]` then tells how far that moves it.

    Returns:
        A Result. A run that goes wrong is one too: see its `status` and `warnings`.

    Raises:
        ValueError: If `samples` is out of range.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(f"simulate takes a Scenario, not {type(scenario).__name__}")
    unit = scenario.scales.time
    return solved(
        scenario, samples, lambda run: run.finish(lambda: progress and progress(run.t * unit)), check
    )


def solved(scenario: Scenario, samples: int, finish: checking.Finish, check: bool = False) -> SolvedRun:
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
