"""The explorer: one scenario, with the runs that stand beside it and the part of it that is in view."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from mdapp.description.base import Reader, ScenarioDescription
from mdapp.description.pins import Pin, Pins
from mdapp.description.settings import Setting
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.numbers import number_text, parse_number, split_list
from mdapp.inputs.specs import Choice, Spec
from mdapp.models.free_molecule import FreeMolecule
from mdapp.quantum.states.limits import QUANTUM_MASS
from mdapp.runs.result import SolvedRun
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import AUTO, MASS
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.keys import MODE
from mdapp.scenario.links.model import model_of
from mdapp.scenario.links.query import State, read
from mdapp.scenario.links.reading import mode_of
from mdapp.scenario.links.writing import scenario_query, scenario_state
from mdapp.studies.ensembles import MEMBERS
from mdapp.views.ballstick import MAGNIFY
from mdapp.views.catalogue import TABS
from mdapp.views.maps import PAIR, pair_choice
from mdapp.views.measures import MEASURE, Measure, read_measures
from mdapp.views.populations import SHOWN_BASIS, usual_basis

TAB = Choice("tab", "Views", "", options={name: tab.label for name, tab in TABS.items()}, default="main")
WINDOW = Spec("window", "Window", "A drag over a plot sets this too: the start and end of the zoom")
_PLACE = Choice("place", "", "", options={"start": "", "intersection": ""}, default="start")
_OBSERVABLE = Spec("observable", "Observable", "What is averaged over time")
_PAIR = Spec(PAIR, "Coordinates", "The two coordinates of the map")

_SHORTEST_WINDOW = 1e-9  # as a share of its start, or in time near zero
_USUAL_QUANTUM_MASS_IN_1D = 1600
_USUAL_QUANTUM_MASS_IN_2D = 50

Window = tuple[float, float]


class BothRules(NamedTuple):
    """A run with uniform mass stands beside the adaptive one."""

    uniform_mass: float | None  # Without one, both runs take as many steps.


class BothRulesSetting(Setting[BothRules | None]):
    """The mode `both`. In any other mode the keys `mode` and `mass` belong to the scenario."""

    @property
    def keys(self) -> tuple[str, ...]:
        return (MODE.name, MASS.name)

    def read(self, state: State) -> BothRules | None:
        scenario = scenario_of(state)
        if mode_of(state, scenario) == "both" and scenario.solver.method.has_fictitious_mass:
            return BothRules(read(state, MASS))
        return None

    def write(self, value: BothRules | None) -> dict[str, str]:
        if value is None:
            return {}
        state = {MODE.name: "both"}
        if value.uniform_mass is not None:
            state[MASS.name] = number_text(value.uniform_mass)
        return state


class PinsSetting(Pins[Pin]):
    """The pinned runs."""

    prefix = "pin"

    def pin_of(self, key: str, state: State, name: str) -> Pin:
        return Pin(key, scenario_of(state), name)

    def state_of(self, pin: Pin) -> State:
        return scenario_state(pin.scenario)


class WindowSetting(Setting[Window | None]):
    """The two times to zoom in on."""

    @property
    def keys(self) -> tuple[str, ...]:
        return (WINDOW.name,)

    def read(self, state: State) -> Window | None:
        if WINDOW.name not in state:
            return None
        text = state[WINDOW.name].strip()
        scale = 1.0
        units = model_of(state).units
        if units.time and text.endswith(units.time):  # "1; 2 fs" is in the unit of the plots.
            text = text.removesuffix(units.time)
            scale = units.time_scale
        match [parse_number(WINDOW.name, end) / scale for end in split_list(WINDOW.name, text)]:
            case [start, stop] if start + _SHORTEST_WINDOW * (1 + abs(start)) < stop:
                return start, stop
        problem = "must be two times, the earlier first, such as 10; 20"
        raise InputError(WINDOW.name, problem, code=Code.MALFORMED)

    def write(self, value: Window | None) -> dict[str, str]:
        return {WINDOW.name: "; ".join(map(number_text, value))} if value else {}


@dataclass(frozen=True, kw_only=True)
class Explorer(ScenarioDescription):
    """What the explorer shows. If it shows both rules, `scenario` is the adaptive run."""

    path = ""

    both_rules: Annotated[BothRules | None, BothRulesSetting()]
    pins: Annotated[tuple[Pin, ...], PinsSetting()]
    members: Annotated[int, MEMBERS]
    window: Annotated[Window | None, WindowSetting()]
    tab: Annotated[str, TAB]
    quantum_mass: Annotated[float | None, QUANTUM_MASS]
    observable: Annotated[str | None, _OBSERVABLE]
    basis: Annotated[str | None, SHOWN_BASIS]
    pair: Annotated[str | None, _PAIR]
    place: Annotated[str, _PLACE]  # This is what a click on the map moves.
    measure: Annotated[str | None, MEASURE]
    magnify: Annotated[str, MAGNIFY]

    def check(self) -> None:
        self.shown_observable()
        self.shown_measures()

    @property
    def pin(self) -> str:
        """The text that pins the scenario's own run."""
        return scenario_query(self.scenario)

    def uniform_run(self, mass: float) -> Scenario:
        """Returns the run that stands beside the adaptive one. It has the same step."""
        step = AUTO if self.scenario.refines_step else self.scenario.step
        return self.scenario.replace(mass_rule="uniform", mass=mass, step=step)

    def shown_tab(self) -> str:
        """Returns the tab that was asked for if this scenario has it, and else the first."""
        return self.tab if TABS[self.tab].applies(self.scenario) else "main"

    def shown_window(self) -> Window | None:
        """Returns the part of the window that lies within the run, if any does."""
        if not self.window:
            return None
        start = max(self.window[0], 0.0)
        stop = min(self.window[1], self.scenario.t_end)
        return (start, stop) if start < stop else None

    def shown_observable(self) -> str:
        observables = self.scenario.definition.observables
        if self.observable is None:
            return observables[0]
        return Choice(_OBSERVABLE.name, "", "", options=dict.fromkeys(observables, "")).parse(self.observable)

    def shown_basis(self) -> str:
        return self.basis or usual_basis(self.scenario)

    def shown_pair(self) -> tuple[int, int]:
        """Returns the map's coordinates, from 0. A pair that an edit has made obsolete gives way."""
        if self.pair is None or self.pair not in pair_choice(self.scenario.definition).options:
            return 0, 1
        across, up = self.pair.split(",")
        return int(across) - 1, int(up) - 1

    def shown_measures(self) -> tuple[Measure, ...]:
        """Returns the bonds and angles that were chosen. Only a free molecule has any."""
        model = self.scenario.definition
        if not (self.measure and isinstance(model, FreeMolecule)):
            return ()
        return read_measures(self.measure, model.labels)

    def mass_of_exact_states(self) -> float:
        if mass := self.quantum_mass or self.scenario.scales.real_mass:
            return float(mass)
        if self.scenario.definition.dimensions == 1:
            return float(_USUAL_QUANTUM_MASS_IN_1D)
        return float(_USUAL_QUANTUM_MASS_IN_2D)


EXPLORER = Reader(Explorer)


def matched_mass(adaptive: SolvedRun) -> float:
    """Returns the uniform mass that takes as many steps. A run that stopped early still sets the floor."""
    scenario = adaptive.scenario
    ratio = adaptive.steps / scenario.fewest_steps
    if adaptive.status != "completed":
        ratio = max(ratio, 1)
    mass = (scenario.base_root_mass * ratio) ** 2
    least, most = MASS.limits
    return float(min(max(mass, least), most))
