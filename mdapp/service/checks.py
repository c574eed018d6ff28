"""The work of jobs that check a run, or refine its step, within the server's limit on steps."""

from __future__ import annotations

from typing import Any

from mdapp.dynamics.driver.check import Finish, checked, refined
from mdapp.dynamics.driver.result import SolvedRun
from mdapp.dynamics.driver.run import Run
from mdapp.dynamics.physics.layout import ROW
from mdapp.execution.cost import step_weight
from mdapp.inputs.errors import InputError
from mdapp.scenario import Scenario
from mdapp.service.job_context import JobContext

_CHECK_STEPS = 3e8  # nobody asked for a check, so it stops after about half a minute


def _within(limit: float, context: JobContext, scenario: Scenario) -> Finish:
    """Finishes runs until they have taken this many steps in all."""
    left = limit / step_weight(scenario)
    context.await_kernels([scenario])

    def finish(run: Run) -> SolvedRun:
        nonlocal left
        while not run.done:
            if max(run.state[ROW["steps"]], run.scenario.fewest_steps) > left:
                raise InputError(
                    "step", "refining it takes more steps than this server allows; try a shorter T"
                )
            with context.job.time_slice():
                run.advance()
            context.job.progress = run.progress
        left -= run.state[ROW["steps"]]
        return run.result()

    return finish


def check(result: SolvedRun, context: JobContext) -> dict[str, Any]:
    """Empty if it would take too long."""
    try:
        return (
            checked(result, _within(min(_CHECK_STEPS, context.max_steps), context, result.scenario)).check
            or {}
        )
    except InputError:
        return {}


def refined_step(scenario: Scenario, context: JobContext) -> float:
    finish = _within(context.max_steps, context, scenario)
    context.job.note = "Refining the step"
    return refined(scenario, finish).scenario.step
