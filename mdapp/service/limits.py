"""What a visitor may ask of the server. Each refusal says what would fit."""

from __future__ import annotations

from collections.abc import Sequence

from mdapp.execution.cost import step_weight
from mdapp.inputs.errors import Code, InputError
from mdapp.runs.setup import step_budget
from mdapp.scenario import Scenario
from mdapp.scenario.links.limits import check_model
from mdapp.service.settings import Settings

_MAX_INTERVALS = 100_000


def admitted(scenario: Scenario, settings: Settings) -> Scenario:
    """Returns the scenario with a step budget within the limit. Refuses one that cannot end within it."""
    check_model(scenario)
    limit = max(1, int(settings.max_steps / step_weight(scenario)))
    budget = step_budget(scenario)
    if min(scenario.fewest_steps, budget) > limit:
        fitting = _safely_below(scenario.t_end * limit / scenario.fewest_steps)
        raise InputError(
            "t_end",
            f"this needs at least {scenario.fewest_steps:.2g} steps and the server allows {limit:.2g}; "
            f"T up to {fitting:g} would fit",
            {"Shorten T": f"{fitting:g}"},
            code=Code.TOO_LARGE,
        )
    if scenario.solver.rule.by_intervals and scenario.t_end > _MAX_INTERVALS * scenario.interval:
        problem = f"must be at least T/{_MAX_INTERVALS} on this server"
        raise InputError("interval", problem, code=Code.TOO_LARGE)
    if budget > limit:
        return scenario.replace(max_steps=limit)
    return scenario


def check_study_size(runs: int, settings: Settings) -> None:
    """Refuses a study of too many runs."""
    if runs > settings.max_study_runs:
        raise InputError(
            "members",
            f"this makes {runs} runs; up to {settings.max_study_runs} would fit: use fewer points or members",
            code=Code.TOO_LARGE,
        )


def check_study_cost(scenarios: Sequence[Scenario], steps: float, settings: Settings) -> None:
    """Refuses a study whose runs are expected to take too many `steps` in all."""
    limit = settings.max_study_steps / step_weight(scenarios[0])
    if steps > limit:
        longest = max(scenario.t_end for scenario in scenarios)
        fitting = _safely_below(longest * limit / steps)
        raise InputError(
            "t_end",
            f"this study needs about {steps:.2g} steps and the server allows {limit:.2g}; "
            f"T up to {fitting:g} would fit, or fewer points or members",
            code=Code.TOO_LARGE,
        )


def _safely_below(value: float) -> float:
    """Returns a number with two digits that is a little less than the value, whichever way it is rounded."""
    return float(f"{0.95 * value:.2g}")
