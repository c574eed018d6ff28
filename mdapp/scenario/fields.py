"""The fields of a scenario, each declared once. Its attribute, key, control, flag and link key follow."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mdapp.dynamics.physics.declarations import MASS_RULES
from mdapp.dynamics.physics.methods import METHODS
from mdapp.formulas.spec import Formulas
from mdapp.inputs.specs import Choice, Number, Spec, Vector
from mdapp.models import free_molecule, named_models
from mdapp.models.units import UnitChoices
from mdapp.molecules.basis_sets import BasisName
from mdapp.molecules.free.reading import AtomsText
from mdapp.scenario import field_rules
from mdapp.scenario.carried import CarriedText
from mdapp.scenario.curves import Curves, TableText
from mdapp.scenario.electrons import Amplitudes
from mdapp.scenario.field import Field, always
from mdapp.scenario.keywords import MethodFields

AUTO = "auto"
DEFAULT_MODEL = "conical-2d"
EMASS_METHOD = "car-parrinello"  # An emass without a method implies this one.
RIVALS = {"emass": "mass", "mass": "emass", "dt": "step", "step": "dt"}  # Each sets what the other does.
# These describe one model and its start, so they mean nothing for another model.
OF_ONE_MODEL = (
    *("parameters", "potential", "curves", "atoms", "basis_set", "charge", "masses", "units"),
    *("x0", "p0", "energy", "state", "basis", "psi0", "widths", "carried"),
)
MAX_STEPS = 2e9  # of one run, unless the scenario sets `max_steps`
SMALLEST_STEP = 1e-7
USUAL_DURATIONS = (1, 5000)

Numbers = tuple[float, ...]


class Fields(MethodFields):
    """Every field but `parameters`, which the model declares, and those that a method declares."""

    _values: Mapping[str, Any]

    model = Field[Spec, str](
        Spec("model", "Model", "The potential that the nuclei move in"),
        section="special",
    )
    potential = Field[Formulas, Mapping[str, Any] | None](
        Formulas("potential", "Potential", "For the custom model: its coordinates and matrix"),
        section="special",
        is_derived=field_rules.potential_is_the_tables,
    )
    curves = Field[Curves, TableText | None](
        Curves("curves", "Curves", "A table of energies, whose columns a potential's formulas can call"),
        section="special",
    )
    atoms = Field[AtomsText, str | None](
        AtomsText("atoms", "Atoms", "For a free molecule: each atom's element and position, in ångström"),
        section="special",
        is_derived=lambda setup: "atoms" not in setup.given,
    )
    basis_set = Field[BasisName, str | None](
        BasisName("basis_set", "Basis set", "For a free molecule: the functions that make up its orbitals"),
        applies=lambda setup: setup.model.is_free_molecule,
        section="special",
    )
    charge = Field[Number, int | None](
        Number("charge", "Charge", "For a free molecule: its total charge", limits=(-20, 20), integer=True),
        applies=lambda setup: setup.model.is_free_molecule,
        section="special",
    )
    units = Field[UnitChoices, Mapping[str, str] | None](
        UnitChoices("units", "Units", "The units of energy, length, mass and time; atomic by default"),
        section="special",
    )
    masses = Field[Vector, Numbers | None](
        Vector(
            "masses", "Mass", "The physical mass of each coordinate, or of each atom", limits=(1e-9, 1e12)
        ),
        section="special",
        is_derived=field_rules.masses_are_derived,
        components=lambda model: model.masses or [2000.0] * model.dimensions,
    )
    method = Field[Choice, str](
        Choice(
            "method",
            "Method",
            "How the electrons follow the nuclei",
            options={name: method.label for name, method in METHODS.items()},
            default="ehrenfest",
            aliases=(("fssh", "surface-hopping"),),
        ),
        section="special",
    )
    mass_rule = Field[Choice, str](
        Choice(
            "mass_rule",
            "Mass rule",
            "How the fictitious mass M is chosen",
            options={name: rule.label for name, rule in MASS_RULES.items()},
        ),
        applies=field_rules.has_mass,
        section="special",
        tells_default=field_rules.is_adaptive,
    )
    mass = Field[Number, float](
        Number(
            "mass",
            "M",
            "A larger one excites the electrons less, but is slower",
            title="Mass",
            slider=(10, 1e8),
            limits=(1e-2, 1e16),
            log=True,
        ),
        applies=field_rules.has_one_mass,
        section="mass",
        default=field_rules.usual_mass,
        is_derived=field_rules.mass_is_derived,
        beyond_one_run=lambda setup: setup.model.has_matrix,
    )
    emass = Field[Number, float | None](
        Number(
            "emass",
            "emass",
            "Car-Parrinello's fictitious mass as in CPMD and cp.x, in atomic units; it sets M",
            slider=(1, 2000),
            limits=(1e-9, 1e9),
            log=True,
        ),
        applies=field_rules.has_emass,
        section="mass",
        is_derived=lambda setup: not setup.uses_emass,
    )
    epsilon = Field[Number, float](
        Number(
            "epsilon",
            "ε",
            "Smaller is more accurate, as M is at least ε⁻²",
            title="Tolerance",
            slider=(5e-4, 0.512),
            limits=(1e-8, 10),
            log=True,
        ),
        applies=field_rules.is_adaptive,
        section="mass",
        default=field_rules.usual_epsilon,
    )
    gamma = Field[Number, float](
        Number(
            "gamma",
            "γ",
            "How steeply M rises as the gap closes",
            title="Exponent",
            slider=(0.5, 8),
            limits=(0, 16),
        ),
        applies=field_rules.is_adaptive,
        section="mass",
        default=lambda setup: setup.solver.method.gamma,
    )
    t_end = Field[Number, float](
        Number(
            "t_end",
            "T",
            "How long the run lasts",
            title="Duration",
            slider=USUAL_DURATIONS,
            limits=(1e-9, 1e9),
            log=True,
        ),
        section="duration",
        default=lambda setup: setup.model.usual_duration(setup.scales.real_mass),
    )
    energy = Field[Number, float](
        Number("energy", "E", "Sets how far the nuclei reach", title="Total energy", limits=(-1e12, 1e12)),
        section="special",
        is_derived=field_rules.energy_is_derived,
    )
    x0 = Field[Vector, Numbers](
        Vector("x0", "X(0)", "Where the nuclei start"),
        section="special",
        is_derived=field_rules.x0_is_derived,
        components=lambda model: model.x0,
    )
    p0 = Field[Vector, Numbers](
        Vector("p0", "P(0)", "The starting momentum of the nuclei; if given, it sets the energy"),
        section="special",
        is_derived=lambda setup: "p0" not in setup.given,
    )
    state = Field[Number, int](
        Number(
            "state",
            "State",
            "The state that the electrons start in, counted from 0",
            limits=(0, 1e6),
            integer=True,
        ),
        section="special",
        is_derived=field_rules.is_the_models_own("state"),
    )
    basis = Field[Choice, str](
        Choice(
            "basis",
            "Basis",
            "Adiabatic states are V's eigenvectors; diabatic ones are its basis",
            options={"adiabatic": "Adiabatic", "diabatic": "Diabatic"},
        ),
        applies=lambda setup: "psi0" not in setup.given,
        section="special",
        is_derived=field_rules.is_the_models_own("basis"),
    )
    psi0 = Field[Amplitudes, tuple[tuple[float, float], ...] | None](
        Amplitudes(
            "psi0", "ψ(0)", "The electrons' starting amplitude in each diabatic state", title="Amplitudes"
        ),
        section="special",
    )
    widths = Field[Vector, Numbers | None](
        Vector(
            "widths",
            "Width",
            "For packets and swarms: the standard deviation of the position; 0 starts a swarm from one point",
            limits=(0, 1e9),
        ),
        section="special",
        is_derived=field_rules.is_the_models_own("widths"),
        components=lambda model: model.widths or [0.5] * model.dimensions,
    )
    integrator = Field[Choice, str](
        Choice(
            "integrator",
            "Integrator",
            "The paper's scheme, or one that takes larger steps",
            options={each.name: each.label for method in METHODS.values() for each in method.integrators},
        ),
        applies=lambda setup: len(setup.solver.method.integrators) > 1,
        section="special",
        tells_default=lambda setup: not setup.solver.integrator.takes_large_steps,
    )
    # The default step depends on all the other fields; see steps.py.
    step = Field[Number, float](
        Number(
            "step",
            "step",
            "The time step is step/√M; type auto to have it checked and refined",
            title="Base",
            slider=(0.002, 2),
            limits=(SMALLEST_STEP, 100),
            log=True,
            words=(AUTO,),
        ),
        is_derived=lambda setup: "dt" in setup.given,
        tells_default=lambda setup: "dt" not in setup.given,
    )
    dt = Field[Number, float | None](
        Number(
            "dt",
            "dt",
            "In atomic units of time, 0.0242 fs; it sets the step. If M adapts, it holds at the least M",
            title="Time step",
            slider=(0.1, 50),
            limits=(1e-9, 1e6),
            log=True,
        ),
        applies=field_rules.has_physical_mass,
        is_derived=lambda setup: "dt" not in setup.given,
    )
    temperature = Field[Number, float | None](
        Number(
            "temperature",
            "Temperature",
            "In kelvin, or an energy for a scaled model; without p0, the seed draws the momenta",
            limits=(0, 1e9),
        ),
        section="thermal",
    )
    friction = Field[Number, float | None](
        Number(
            "friction",
            "Friction",
            "The rate of a Langevin thermostat on the nuclei, per unit of time",
            limits=(0, 1e9),
        ),
        section="thermal",
    )
    electron_friction = Field[Number, float | None](
        Number(
            "electron_friction",
            "Electron friction",
            "The rate at which Car-Parrinello's electrons are damped, per unit of time",
            limits=(0, 1e9),
        ),
        applies=field_rules.has_fictitious_energy,
        section="thermal",
    )
    mass_floor = Field[Choice, str](
        Choice(
            "mass_floor",
            "Mass floor",
            "How M levels off at ε⁻²: with a kink, as in the paper, or smoothly",
            options={"sharp": "Sharp", "smooth": "Smooth"},
            default="sharp",
        ),
        applies=field_rules.is_adaptive,
    )
    seed = Field[Number, int](
        Number(
            "seed",
            "Seed",
            "The same seed gives the same random hops, starts and noise",
            default=0,
            limits=(0, 2**53),
            integer=True,
        ),
        applies=field_rules.is_random,
        beyond_one_run=always,
    )
    restart_tolerance = Field[Number, float | None](
        Number(
            "restart_tolerance",
            "Restart at",
            "Reset the electrons to the ground state above this error; empty: never",
            limits=(1e-16, 1e6),
            log=True,
        ),
        applies=lambda setup: setup.solver.method.has_fictitious_mass,
    )
    kinetic_tolerance = Field[Number, float](
        Number(
            "kinetic_tolerance",
            "K max",
            "The most fictitious kinetic energy that the electrons may have",
            title="Energy limit",
            default=0.01,
            slider=(1e-5, 0.1),
            limits=(1e-12, 1e3),
            log=True,
        ),
        applies=field_rules.has_intervals,
        section="mass",
    )
    interval = Field[Number, float](
        Number(
            "interval",
            "Interval",
            "How long M stays constant before it is adjusted, in scaled time",
            default=0.5,
            slider=(0.05, 10),
            limits=(1e-3, 1e6),
            log=True,
        ),
        applies=field_rules.has_intervals,
        section="mass",
    )
    max_steps = Field[Number, int | None](
        Number(
            "max_steps",
            "Step budget",
            "Stop after this many steps",
            limits=(1, 1e13),
            log=True,
            integer=True,
        ),
    )
    carried = Field[CarriedText, str | None](
        CarriedText("carried", "Carried over", "What a continued run takes over from the one before it"),
        applies=lambda setup: "carried" in setup.given,
    )


def _field_of_a_method(spec: Spec) -> Field[Spec, Any]:
    return Field(spec, applies=lambda setup: spec in setup.solver.method.fields)


def _all_fields() -> dict[str, Field[Spec, Any]]:
    """Returns the fields by name. Those of the methods follow `step`, as they do in files and on the form."""
    fields: dict[str, Field[Spec, Any]] = {}
    for declared in vars(Fields).values():
        if isinstance(declared, Field):
            fields[declared.spec.name] = declared
        if declared is Fields.step:
            for method in METHODS.values():
                fields |= {spec.name: _field_of_a_method(spec) for spec in method.fields}
    return fields


FIELDS = _all_fields()
for _name, _field in FIELDS.items():  # This makes attributes of the methods' fields too.
    setattr(Fields, _name, _field)

# The specs that other code uses by name.
BASIS = Fields.basis.spec
CURVES = Fields.curves.spec
DT = Fields.dt.spec
EMASS = Fields.emass.spec
ENERGY = Fields.energy.spec
EPSILON = Fields.epsilon.spec
GAMMA = Fields.gamma.spec
INTEGRATOR = Fields.integrator.spec
MASS = Fields.mass.spec
MASS_RULE = Fields.mass_rule.spec
METHOD = Fields.method.spec
POTENTIAL = Fields.potential.spec
PSI0 = Fields.psi0.spec
SEED = Fields.seed.spec
STEP = Fields.step.spec
STEP_BUDGET = Fields.max_steps.spec
T_END = Fields.t_end.spec

# This is no field, but a note on them. `Scenario.to_dict` writes it, and `Scenario` reads it again.
DEFAULTS = Spec("defaults", "Defaults", "The fields that were not given, though their values are written out")


def model_choice() -> Choice:
    """Returns the model's spec with the options that there are now, since users add molecules."""
    spec = Fields.model.spec
    titles = {name: model.title for name, model in named_models().items()}
    titles |= {"custom": "Your own potential", free_molecule.NAME: "Your own molecule"}
    return Choice(spec.name, spec.label, spec.help, titles, DEFAULT_MODEL)


def spec_of(name: str) -> Spec:
    """Returns the spec that validates a field."""
    return model_choice() if name == "model" else FIELDS[name].spec
