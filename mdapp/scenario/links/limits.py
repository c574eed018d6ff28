"""The largest model that a link holds, and so the largest that the dashboard shows."""

from __future__ import annotations

from mdapp.inputs.errors import Code, InputError
from mdapp.scenario.resolved import Resolved

MAX_STATES = 6
MAX_COORDINATES = 6
MAX_PARAMETERS = 64


def too_large(field: str) -> InputError:
    """Returns the error for a model that only Python takes."""
    problem = (
        f"the dashboard takes up to {MAX_STATES} states, {MAX_COORDINATES} coordinates and "
        f"{MAX_PARAMETERS} free names; Python takes more"
    )
    return InputError(field, problem, code=Code.TOO_LARGE)


def check_model(scenario: Resolved) -> None:
    """Refuses a typed model that is too large for the dashboard, or complex."""
    model = scenario.definition
    if not model.is_typed:
        return
    if (
        model.states > MAX_STATES
        or model.dimensions > MAX_COORDINATES
        or len(model.parameters) > MAX_PARAMETERS
    ):
        raise too_large("curves" if model.curve_table and not scenario.potential else "potential")
    if not model.has_real_matrix:
        problem = "the dashboard takes real matrices (i is the imaginary unit); Python takes complex ones"
        raise InputError("potential", problem, code=Code.CONFLICT)
