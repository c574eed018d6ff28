"""The Compare page: the exact packet beside a swarm for each method, against time or against momentum."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Annotated, NamedTuple, Self

import numpy as np

from mdapp.description.base import Reader, ScenarioDescription, ScenarioSetting
from mdapp.description.pins import Pin, Pins
from mdapp.description.settings import Flag, Several
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.numbers import rounded_text
from mdapp.inputs.specs import Choice, Number
from mdapp.models.free_molecule import FreeMolecule
from mdapp.quantum.gaussian import gaussian_of
from mdapp.quantum.scattering import at_momentum, scattering_range
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import BASIS, T_END
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.address import COMPARED_METHODS, USUALLY_COMPARED
from mdapp.scenario.links.model import model_of
from mdapp.scenario.links.query import VERSION_KEY, State, query_of, read, without

OPENING_MODEL = "tully-1"  # A link with settings but without a model means this one.
VIEW = Choice(
    "c.view", "View", "", options={"motion": "Motion", "momentum": "Against momentum"}, default="motion"
)
SHOWN_BASIS = replace(BASIS, name="c.basis")
MEMBERS = Number(
    "c.members",
    "Members",
    "Trajectories in each swarm",
    default=2000,
    slider=(100, 20_000),
    limits=(2, 1e6),
    log=True,
    integer=True,
)
_MEMBERS_OF_A_SCAN = replace(MEMBERS, default=500)
SLOWEST = Number(
    "c.from",
    "k",
    "The slowest packet's momentum",
    title="Lowest momentum",
    default=6.0,
    slider=(3, 30),
    limits=(1, 1000),
)
FASTEST = Number(
    "c.to",
    "k",
    "The fastest packet's momentum",
    title="Highest momentum",
    default=36.0,
    slider=(10, 60),
    limits=(1, 1000),
)
POINTS = Number(
    "c.points", "Points", "How many momenta", default=21, slider=(3, 60), limits=(2, 200), integer=True
)
# With this key, a library model's T grows for a slower packet until it is set.
FOLLOWS_MOMENTUM = Flag("c.follow")

_LONGEST_PASSAGE = 20  # T follows a slow packet up to so many times the model's own.
_SAMPLES = 60
# Frames are cheap in one coordinate, and a packet in a well swings to and fro.
_SAMPLES_IN_A_WELL = 120
# These are the explorer's way of solving one path. A comparison is of the real system, with steps of its own.
_OF_ONE_PATH = (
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
# A point of a scan opens the other view, with a momentum of its own.
_OF_THE_SCAN_ALONE = (VIEW.name, "p0.1", "energy", "views", "focus", "controls", VERSION_KEY)


class PacketSetting(ScenarioSetting):
    """The scenario of a packet: centred, and with a uniform mass."""

    def read(self, state: State) -> Scenario:
        if "model" not in state:  # A link may bring a₁ along from the explorer's first screen.
            state = {"model": OPENING_MODEL} | without(state, ("p.a1",))
        scenario = scenario_of(without(state, _OF_ONE_PATH) | {"mode": "uniform"}, centred=True)
        gaussian_of(scenario)  # This refuses a molecule, and a start that has no natural width.
        if FOLLOWS_MOMENTUM.read(state) and T_END.name not in state:
            t_end = passage_time(scenario)
            if t_end and t_end != scenario.t_end:
                return scenario.replace(t_end=t_end)
        return scenario

    def write(self, value: Scenario) -> dict[str, str]:
        return without(super().write(value), _OF_ONE_PATH)


def passage_time(scenario: Scenario) -> float | None:
    """Returns a T in which the packet flies at least as far past the crossing as the model's usual one.

    It is None unless the model is a scattering problem of the library, and the packet heads for the crossing.
    """
    if not scenario.definition.momentum_parameter:
        return None
    usual = _usual_scenario(scenario.model)
    time = _time_to_the_crossing(scenario)
    usual_time = _time_to_the_crossing(usual)
    if not (time and usual_time):
        return None
    if time <= usual_time:  # A faster packet may still turn back slowly, so T is never shortened.
        return usual.t_end
    return float(rounded_text(usual.t_end * min(time / usual_time, _LONGEST_PASSAGE), 3))


@cache
def _usual_scenario(model: str) -> Scenario:
    return Scenario(model=model, mass_rule="uniform")


def _time_to_the_crossing(scenario: Scenario) -> float | None:
    """Returns when a free packet would get to x = 0 from the left, if it ever would."""
    packet = gaussian_of(scenario)
    distance = -packet.centre[0]
    speed = packet.wave_numbers[0] / packet.masses[0] / packet.atomic_time
    if distance <= 0 or speed <= 0:
        return None
    return float(distance / speed)


class MethodScenarios(NamedTuple):
    """The methods that a comparison offers, by name."""

    suitable: dict[str, Scenario]
    refusals: dict[str, str]  # These say why the others do not suit the scenario.


@dataclass(frozen=True)
class ComparisonPin(Pin):
    """A pinned comparison. `scenario` is that of its packet."""

    comparison: Comparison = field(kw_only=True)


class ComparisonPins(Pins[ComparisonPin]):
    """The pinned comparisons. The explorer's pins are single paths, and have keys of their own."""

    prefix = "c.pin"

    def pin_of(self, key: str, state: State, name: str) -> ComparisonPin:
        if isinstance(model_of(state), FreeMolecule):  # Reading it would solve its start.
            raise InputError("model", "a free molecule has no packet", code=Code.CONFLICT)
        comparison = COMPARISON.read(without(state, self.keys)).to_pin()
        comparison.check()
        return ComparisonPin(key, comparison.scenario, name, comparison=comparison)

    def state_of(self, pin: ComparisonPin) -> State:
        return pin.comparison.state


@dataclass(frozen=True, kw_only=True)
class Comparison(ScenarioDescription):
    """What both views of the page have. `scenario` is that of the exact packet."""

    path = "compare"

    scenario: Annotated[Scenario, PacketSetting()]
    view: Annotated[str, VIEW]
    methods: Annotated[tuple[str, ...] | None, Several(COMPARED_METHODS, may_be_empty=True)]
    members: Annotated[int, MEMBERS]
    basis: Annotated[str | None, SHOWN_BASIS]
    follows_momentum: Annotated[bool, FOLLOWS_MOMENTUM]
    pins: Annotated[tuple[ComparisonPin, ...], ComparisonPins()]

    def check(self) -> None:
        self.by_method()

    def to_pin(self) -> Self:
        """Returns what a pin keeps: all that decides the results, and nothing of how they are shown."""
        return replace(
            self,
            pins=(),
            basis=None,
            follows_momentum=False,
            shows_formula=False,
            views=(),
            focus=None,
            controls=None,
        )

    def shown_pins(self) -> list[ComparisonPin]:
        """Returns the pins that were made in this view. The other view's hold other results."""
        return [pin for pin in self.pins if type(pin.comparison) is type(self)]

    def by_method(self) -> MethodScenarios:
        return _by_method(self.scenario, self.as_given)

    def swarms(self) -> list[Scenario]:
        """Returns the scenario of each swarm. If no chosen method suits, the packet's own stands in."""
        asked = USUALLY_COMPARED if self.methods is None else self.methods
        chosen = [scenario for name, scenario in self.by_method().suitable.items() if name in asked]
        if asked and not chosen:
            return [self.scenario]
        return chosen


@dataclass(frozen=True, kw_only=True)
class Motion(Comparison):
    """One packet and its swarms, against time."""

    @property
    def samples(self) -> int:
        """How many times are recorded after the start."""
        model = self.scenario.definition
        if model.dimensions == 1 and not model.scattering_range:
            return _SAMPLES_IN_A_WELL
        return _SAMPLES

    def shown_basis(self) -> str:
        return self.basis or self.scenario.basis


@dataclass(frozen=True, kw_only=True)
class Scan(Comparison):
    """How packets and swarms end, against the momentum that they come in with."""

    members: Annotated[int, _MEMBERS_OF_A_SCAN]
    slowest: Annotated[float, SLOWEST]
    fastest: Annotated[float, FASTEST]
    points: Annotated[int, POINTS]

    def check(self) -> None:
        super().check()
        self.momenta()

    def momenta(self) -> list[float]:
        """Returns the momenta in rising order, each rounded so that a link can hold it."""
        if self.slowest >= self.fastest:
            changed = SLOWEST if self.fastest == FASTEST.default else FASTEST
            raise InputError(changed.name, "the momenta must rise from first to last", code=Code.CONFLICT)
        evenly_spaced = np.linspace(self.slowest, self.fastest, self.points)
        return list(dict.fromkeys(float(f"{momentum:.6g}") for momentum in evenly_spaced))

    def link_to(self, momentum: float, t_end: float) -> str:
        """Returns the link that shows the motion behind one point."""
        state = without(self.state, _OF_THE_SCAN_ALONE)
        state[MEMBERS.name] = str(self.members)
        state["t_end"] = f"{t_end:g}"
        if parameter := self.scenario.definition.momentum_parameter:
            state[f"p.{parameter}"] = f"{momentum:g}"
        else:
            state["p0.1"] = f"{at_momentum(self.scenario, momentum).p0[0]:.6g}"
        return f"{self.path}?{query_of(state)}"


def _kind_of_comparison(state: State) -> type[Comparison]:
    if read(state, VIEW) == "momentum" and scattering_range(PacketSetting().read(state)):
        return Scan
    return Motion


COMPARISON = Reader[Comparison](Motion, Scan, choose=_kind_of_comparison)


@lru_cache(maxsize=128)
def _by_method(scenario: Scenario, _as_given: str) -> MethodScenarios:
    """Returns the scenario for each method. They are kept, since the page asks again with every poll."""
    found = MethodScenarios(suitable={}, refusals={})
    for name in COMPARED_METHODS.options:
        try:
            found.suitable[name] = scenario.replace(method=name)
        except InputError as error:
            if error.field not in ("method", "basis"):
                raise
            found.refusals[name] = error.problem
    return found
