"""What a visitor may ask of the server. Each refusal says what would fit."""

from __future__ import annotations

from collections.abc import Sequence

from mdapp.dynamics.driver.setup import step_budget
from mdapp.execution.cost import step_weight
from mdapp.inputs.errors import InputError
from mdapp.scenario import Scenario
from mdapp.service.settings import Settings

MAX_STATES = 6
MAX_COORDINATES = 6
MAX_PARAMETERS = 64
_MAX_INTERVALS = 100_000


def check_model(scenario: Scenario) -> None:
    model = scenario.definition
    if not model.is_typed:
        return
    if (
        model.states > MAX_STATES
        or model.dimensions > MAX_COORDINATES
        or len(model.parameters) > MAX_PARAMETERS
    ):
        raise InputError(
            "potential",
            f"the dashboard takes up to {MAX_STATES} states, {MAX_COORDINATES} coordinates and "
            f"{MAX_PARAMETERS} free names; Python takes more",
        )
    if not model.has_real_matrix:
        raise InputError(
            "potential",
            "the dashboard takes real matrices (i is the imaginary unit); Python takes complex ones",
        )


def admitted(scenario: Scenario, settings: Settings) -> Scenario:
    """The scenario, with a step budget within the limit. Refuses one that cannot finish within it."""
    check_model(scenario)
    limit = max(1, int(settings.max_steps / step_weight(scenario)))
    if min(scenario.fewest_steps, step_budget(scenario)) > limit:
        fitting = _rounded_down(scenario.t_end * limit / scenario.fewest_steps)
        raise InputError(
            "t_end",
            f"this needs at least {scenario.fewest_steps:.2g} steps and the server allows {limit:.2g}; "
            f"T up to {fitting:g} would fit",
            {"Shorten T": f"{fitting:g}"},
        )
    if scenario.solver.rule.by_intervals and scenario.t_end > _MAX_INTERVALS * scenario.interval:
        raise InputError("interval", f"must be at least T/{_MAX_INTERVALS} on this server")
    return scenario if step_budget(scenario) <= limit else scenario.replace(max_steps=limit)


def check_study_size(runs: int, settings: Settings) -> None:
    if runs > settings.max_study_runs:
        raise InputError(
            "members",
            f"this makes {runs} runs; up to {settings.max_study_runs} would fit: use fewer points or members",
        )


def check_study_cost(scenarios: Sequence[Scenario], steps: float, settings: Settings) -> None:
    limit = settings.max_study_steps / step_weight(scenarios[0])
    if steps > limit:
        longest = max(scenario.t_end for scenario in scenarios)
        raise InputError(
            "t_end",
            f"this study needs about {steps:.2g} steps and the server allows {limit:.2g}; "
            f"T up to {_rounded_down(longest * limit / steps):g} would fit, or fewer points or members",
        )


def _rounded_down(value: float) -> float:
    return float(f"{0.95 * value:.2g}")
