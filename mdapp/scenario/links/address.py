"""The whole address that opens a scenario on one of the dashboard's pages."""

from __future__ import annotations

from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.specs import Choice
from mdapp.scenario.fields import METHOD
from mdapp.scenario.links.curves import with_tables_packed
from mdapp.scenario.links.limits import check_model
from mdapp.scenario.links.query import MAX_VALUE_LENGTH, query_of, value_text
from mdapp.scenario.links.reading import read_scenario
from mdapp.scenario.links.references import is_reference
from mdapp.scenario.links.writing import scenario_state
from mdapp.scenario.resolve import resolve
from mdapp.scenario.resolved import Resolved

_PATHS = {"explorer": "", "compare": "compare", "studies": "studies"}
_PAGE = Choice("page", "", "", options=_PATHS)

# The Compare page shows the usual methods, unless its link names others.
USUALLY_COMPARED = ("ehrenfest", "surface-hopping", "mash")
COMPARED_METHODS = Choice(
    "c.methods",
    "Methods",
    "Each runs a swarm of trajectories",
    options={name: METHOD.options[name] for name in (*USUALLY_COMPARED, "born-oppenheimer")},
    aliases=METHOD.aliases,
)


def path_of(page: str) -> str:
    """Returns the path of a page that can show a scenario, from the name that users know it by."""
    return _PATHS[_PAGE.parse(page)]


def link(scenario: Resolved, server: str, page: str, *, is_served_here: bool = False) -> str:
    """Returns the address, and refuses a scenario that the dashboard could not open.

    If this very process serves it, the address may just refer to a table that it cannot hold.
    """
    check_model(scenario)
    state = with_tables_packed(scenario_state(scenario))
    for key, text in state.items():
        if is_reference(text) and not is_served_here:
            problem = (
                "the table is too large for a link; open the scenario with mdapp.dashboard, "
                "or load the table's file in the dashboard"
            )
            raise InputError("link", problem, code=Code.TOO_LARGE)
        if len(text) > MAX_VALUE_LENGTH:
            problem = f"its {key} is too long for a link; save the scenario as a file"
            raise InputError("link", problem, code=Code.TOO_LARGE)
    try:
        read_scenario(state, resolve)
    except InputError as error:
        problem = f"the dashboard cannot show this scenario; {error}"
        raise InputError("link", problem, code=error.code) from None
    path = path_of(page)
    if path == "compare":
        if scenario.definition.is_free_molecule:
            problem = "compare needs an exact packet, which a free molecule has not; use explorer or studies"
            raise InputError("page", problem, code=Code.CONFLICT)
        state |= _comparison_keys(scenario)
    return f"{server.rstrip('/')}/{path}?{query_of(state)}"


def _comparison_keys(scenario: Resolved) -> dict[str, str]:
    """Returns what makes Compare show the scenario's method, and the fields given for any other method."""
    state = {}
    for name in COMPARED_METHODS.options:
        for spec in METHODS[name].fields:
            if spec.name in scenario.given:
                state[spec.name] = value_text(scenario.given[spec.name])
    if scenario.method in COMPARED_METHODS.options and scenario.method not in USUALLY_COMPARED:
        state[COMPARED_METHODS.name] = ",".join([*USUALLY_COMPARED, scenario.method])
    return state
