"""The fields of a scenario, each declared once. Its cache key, control, flag and link key follow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from mdapp.dynamics.physics.declarations import MASS_RULES
from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.specs import Choice, Number, Spec, Vector
from mdapp.models import catalogue
from mdapp.models.base import Model
from mdapp.models.custom import Formulas
from mdapp.models.units import UnitChoices
from mdapp.scenario.electrons import Amplitudes
from mdapp.scenario.steps import SMALLEST_STEP, default_step

if TYPE_CHECKING:
    from mdapp.scenario.core import Scenario

MAX_STEPS = 2e9  # of one run, unless the scenario sets `max_steps`
AUTO = "auto"

# Beside the mass rule, under it, in "More settings", or nowhere: the form makes a special control.
Section = Literal["mass", "duration", "advanced", "special"]


@dataclass(frozen=True)
class Field:
    spec: Spec
    applies: Callable[[Scenario], bool] = lambda _: True  # whether its value can change the run
    section: Section = "advanced"
    # For a default that the spec cannot give. It sees the fields that are declared before this one.
    default: Callable[[Scenario], object] = lambda _: None
    # Whether the value was worked out from other fields. The key then leaves it out.
    is_derived: Callable[[Scenario], bool] = lambda _: False
    # For a list with a number for each coordinate: the values of those that a link leaves out.
    components: Callable[[Model], Sequence[float]] = lambda model: [0.0] * model.dimensions


MODEL = Spec("model", "Model", "The potential that the nuclei move in")
POTENTIAL = Formulas("potential", "Potential", "For the custom model: its coordinates and matrix")
METHOD = Choice(
    "method",
    "Method",
    "How the electrons follow the nuclei",
    {name: method.label for name, method in METHODS.items()},
    "ehrenfest",
)
MASS_RULE = Choice(
    "mass_rule",
    "Mass rule",
    "How the fictitious mass M is chosen",
    {name: rule.label for name, rule in MASS_RULES.items()},
)
INTEGRATOR = Choice(
    "integrator",
    "Integrator",
    "The paper's scheme, or one that takes larger steps",
    {each.name: each.label for method in METHODS.values() for each in method.integrators},
)
MASS_FLOOR = Choice(
    "mass_floor",
    "Mass floor",
    "How M levels off at ε⁻²: with a kink, as in the paper, or smoothly",
    {"sharp": "Sharp", "smooth": "Smooth"},
    "sharp",
)
MASS = Number(
    "mass",
    "M",
    "A larger constant mass excites the electrons less, but is slower",
    None,
    (10, 1e8),
    (1e-2, 1e16),
    log=True,
)
EPSILON = Number(
    "epsilon",
    "ε",
    "Tolerance: smaller is more accurate, as M is at least ε⁻²",
    None,
    (5e-4, 0.512),
    (1e-8, 10),
    log=True,
)
GAMMA = Number("gamma", "γ", "How steeply M rises as the gap closes", None, (0.5, 8), (0, 16))
T_END = Number("t_end", "T", "How long the run lasts", None, (1, 5000), (1e-9, 1e9), log=True)
STEP = Number(
    "step",
    "step",
    "The time step is step/√M; type auto to have it checked and refined",
    None,
    (0.002, 2),
    (SMALLEST_STEP, 100),
    log=True,
    words=(AUTO,),
)
ENERGY = Number("energy", "E", "Total energy: sets how far the nuclei reach", limits=(-1e12, 1e12))
X0 = Vector("x0", "X(0)", "Where the nuclei start")
P0 = Vector("p0", "P(0)", "The starting momentum of the nuclei; if given, it sets the energy")
MASSES = Vector("masses", "Mass", "The physical mass that moves along each coordinate", (1e-9, 1e12))
UNITS = UnitChoices("units", "Units", "The units of energy, length, mass and time; atomic by default")
STATE = Number(
    "state", "State", "The state that the electrons start in, counted from 0", limits=(0, 1e6), integer=True
)
BASIS = Choice(
    "basis",
    "Basis",
    "Adiabatic states are V's eigenvectors; diabatic ones are its basis",
    {"adiabatic": "Adiabatic", "diabatic": "Diabatic"},
)
PSI0 = Amplitudes("psi0", "ψ(0)", "The electrons' starting amplitude in each diabatic state")
WIDTHS = Vector(
    "widths", "Width", "For packets and swarms: the standard deviation of the position", (1e-12, 1e9)
)
SEED = Number(
    "seed",
    "Seed",
    "The same seed gives the same random hops, starts and noise",
    0,
    limits=(0, 2**53),
    integer=True,
)
RESTART_TOLERANCE = Number(
    "restart_tolerance",
    "Restart at",
    "Reset the electrons to the ground state above this error; empty: never",
    limits=(1e-16, 1e6),
    log=True,
)
KINETIC_TOLERANCE = Number(
    "kinetic_tolerance",
    "K max",
    "The most fictitious kinetic energy that the electrons may have",
    0.01,
    (1e-5, 0.1),
    (1e-12, 1e3),
    log=True,
)
INTERVAL = Number(
    "interval",
    "Interval",
    "How long M stays constant before it is adjusted",
    0.5,
    (0.05, 10),
    (1e-3, 1e6),
    log=True,
)
STEP_BUDGET = Number(
    "max_steps", "Step budget", "Stop after this many steps", limits=(1, 1e13), log=True, integer=True
)


def _has_mass(scenario: Scenario) -> bool:
    return scenario.solver.method.has_mass


def _is_adaptive(scenario: Scenario) -> bool:
    return scenario.is_adaptive


def _has_intervals(scenario: Scenario) -> bool:
    return scenario.solver.rule.by_intervals


def _energy_is_derived(scenario: Scenario) -> bool:
    return "p0" in scenario._given or ("energy" not in scenario._given and scenario.definition.energy is None)


def _is_usual(name: str) -> Callable[[Scenario], bool]:
    """Beside a given psi, a state that is named is the active surface, so it always counts."""
    return lambda run: (
        name not in run._given or (getattr(run, name) == getattr(run.definition, name) and not run.psi0)
    )


def _of_a_method(spec: Spec) -> Field:
    return Field(spec, lambda run: spec in run.solver.method.fields)


_DECLARED = [
    Field(MODEL, section="special"),
    Field(POTENTIAL, section="special"),
    Field(UNITS, section="special"),
    Field(MASSES, section="special", components=lambda model: model.masses or [2000.0] * model.dimensions),
    Field(METHOD, section="special"),
    Field(MASS_RULE, _has_mass, "special"),
    Field(
        MASS,
        lambda run: _has_mass(run) and not run.is_adaptive,
        "mass",
        lambda run: run.scales.real_mass or run.definition.mass,
        is_derived=lambda run: run.mass == run.scales.real_mass,  # so that it follows a change of `masses`
    ),
    Field(EPSILON, _is_adaptive, "mass", lambda run: run.definition.epsilon),
    Field(GAMMA, _is_adaptive, "mass", lambda run: run.solver.method.gamma),
    Field(T_END, section="duration", default=lambda run: run.definition.t_end),
    Field(ENERGY, section="special", is_derived=_energy_is_derived),
    Field(X0, section="special", components=lambda model: model.x0),
    Field(P0, section="special", is_derived=lambda run: "p0" not in run._given),
    Field(STATE, section="special", is_derived=_is_usual("state")),
    Field(BASIS, lambda run: not run.psi0, "special", is_derived=_is_usual("basis")),
    Field(PSI0, section="special"),
    Field(
        WIDTHS,
        section="special",
        is_derived=_is_usual("widths"),
        components=lambda model: model.widths or [0.5] * model.dimensions,
    ),
    Field(INTEGRATOR, lambda run: len(run.solver.method.integrators) > 1, "special"),
    Field(STEP, default=default_step),
    *(_of_a_method(spec) for method in METHODS.values() for spec in method.fields),
    Field(MASS_FLOOR, _is_adaptive),
    Field(SEED, lambda run: run.solver.rule.is_random or bool(run.solver.method.draw_start)),
    Field(RESTART_TOLERANCE, lambda run: run.solver.method.has_fictitious_mass),
    Field(KINETIC_TOLERANCE, _has_intervals, "mass"),
    Field(INTERVAL, _has_intervals, "mass"),
    Field(STEP_BUDGET),
]
FIELDS = {field.spec.name: field for field in _DECLARED}


def fields_in_use(scenario: Scenario) -> dict[str, Field]:
    return {name: field for name, field in FIELDS.items() if field.applies(scenario)}


def model_choice() -> Choice:
    """The model's spec, with the options that there are now: users add molecules."""
    titles = {name: model.title for name, model in catalogue().items()}
    return Choice(
        MODEL.name, MODEL.label, MODEL.help, {**titles, "custom": "Your own potential"}, "conical-2d"
    )


def spec_of(name: str) -> Spec:
    return model_choice() if name == MODEL.name else FIELDS[name].spec
