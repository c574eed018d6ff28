"""What is compared: the scenario that the state describes, once for each method."""

from __future__ import annotations

from dataclasses import dataclass

from mdapp.inputs.errors import InputError
from mdapp.inputs.numbers import split_list
from mdapp.inputs.specs import Choice, Number
from mdapp.quantum.gaussian import gaussian_of
from mdapp.scenario import Scenario
from mdapp.scenario.fields import METHOD
from mdapp.scenario.links.state import OPENING, State, scenario_of

OPENING_MODEL = "tully-1"
_USUAL = ("ehrenfest", "surface-hopping", "mash")
_NONE = "none"
METHODS = Choice(
    "c.methods",
    "Methods",
    "Each runs a swarm of trajectories",
    {name: METHOD.options[name] for name in (*_USUAL, "born-oppenheimer")},
)
MEMBERS = Number(
    "c.members",
    "Members",
    "Trajectories in each swarm",
    2000,
    (100, 20_000),
    (2, 1e6),
    log=True,
    integer=True,
)
# The explorer's way of solving one path. A comparison is of the real system, with steps of its own.
_NOT_TAKEN = (
    "method",
    "mode",
    "rule",
    "epsilon",
    "gamma",
    "integrator",
    "step",
    "max_steps",
    "restart_tolerance",
)


@dataclass(frozen=True)
class Setting:
    state: State  # as given, with the model filled in
    scenario: Scenario
    suitable: dict[str, Scenario]  # by method
    chosen: list[Scenario]
    notices: list[str]


def with_model(state: State) -> State:
    if "model" in state:
        return state
    return {"model": OPENING_MODEL} | {key: value for key, value in state.items() if key not in OPENING}


def setting_of(state: State) -> Setting:
    state = with_model(state)
    taken = {key: value for key, value in state.items() if key not in _NOT_TAKEN} | {"mode": "uniform"}
    scenario = scenario_of(taken, centred=True)
    gaussian_of(scenario)  # refuses a molecule, and a start that has no natural width
    names = split_list(METHODS.name, state.get(METHODS.name, _USUAL))
    asked = [METHODS.parse(name) for name in names if name != _NONE]
    suitable, notices = {}, []
    for name, label in METHODS.options.items():
        try:
            suitable[name] = scenario_of(taken | {"method": name}, centred=True)
        except InputError as error:
            if error.field not in ("method", "basis"):
                raise
            notices += [f"{label} is left out: {error.problem}."] * (name in asked and METHODS.name in state)
    chosen = [each for name, each in suitable.items() if name in asked]
    return Setting(state, scenario, suitable, chosen or [scenario] * bool(asked), notices)
