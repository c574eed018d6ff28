"""The fields of a scenario, each declared once."""

from mdapp.models.custom import Formulas
from mdapp.specs import Choice, Number, Spec, Vector

MAX_STEPS = 2e9  # of one run, unless the scenario sets `max_steps`

MODEL = Spec("model", "Model", "The potential that the nuclei move in")
POTENTIAL = Formulas("potential", "Potential", "For the custom model: its coordinates and matrix")
METHOD = Choice(
    "method",
    "Method",
    "How the electrons follow the nuclei",
    {"born-oppenheimer": "Born-Oppenheimer", "ehrenfest": "Ehrenfest", "car-parrinello": "Car-Parrinello"},
    "ehrenfest",
)
MASS_RULE = Choice(
    "mass_rule",
    "Mass rule",
    "How the fictitious mass M is chosen",
    {
        "uniform": "Uniform",
        "adaptive": "Adaptive",
        "adaptive-random": "Adaptive, random",
        "kinetic-energy": "Kinetic energy",
    },
)
INTEGRATOR = Choice(
    "integrator",
    "Integrator",
    "The paper's scheme, or one that takes larger steps",
    {
        "verlet": "Verlet (paper)",
        "exponential": "Exponential",
        "exponential4": "Exponential, order 4",
        "reversible": "Reversible RATTLE",
    },
)
FORMULATION = Choice(
    "formulation",
    "Formulation",
    "Whether ⟨V⟩ is subtracted from V",
    {"translated": "Translated", "standard": "Standard"},
    "translated",
)
ELECTRON_START = Choice(
    "electron_start",
    "Electron start",
    "At rest, or moving with the ground state",
    {"rest": "At rest", "comoving": "Comoving"},
    "rest",
)
MASS_FLOOR = Choice(
    "mass_floor",
    "Mass floor",
    "max(1, r) as in the paper, or the smooth 1 + r",
    {"sharp": "Sharp", "smooth": "Smooth"},
    "sharp",
)
MASS = Number(
    "mass", "M", "Uniform mass: larger is truer, and slower", None, (10, 1e8), (1e-2, 1e16), log=True
)
EPSILON = Number(
    "epsilon", "ε", "Tolerance: M never falls below ε⁻²", None, (5e-4, 0.512), (1e-8, 10), log=True
)
GAMMA = Number("gamma", "γ", "How steeply M rises as the gap closes", None, (0.5, 8), (0, 16))
T_END = Number("t_end", "T", "How long the run lasts", None, (1, 5000), (1e-9, 1e9), log=True)
STEP = Number("step", "step", "The time step is step/√M", None, (0.002, 2), (1e-7, 100), log=True)
ENERGY = Number("energy", "E", "Total energy: sets how far the nuclei reach")
X0 = Vector("x0", "X(0)", "Where the nuclei start")
P0 = Vector("p0", "P(0)", "Their momentum; if given, it sets the energy")
SEED = Number("seed", "Seed", "For the random rule and for ensembles", 0, limits=(0, 2**53), integer=True)
RESTART_TOLERANCE = Number(
    "restart_tolerance",
    "Restart at",
    "Back to the ground state past this; empty for never",
    limits=(1e-16, 1e6),
    log=True,
)
KINETIC_TOLERANCE = Number(
    "kinetic_tolerance",
    "K max",
    "Largest fictitious kinetic energy allowed",
    0.01,
    (1e-5, 0.1),
    (1e-12, 1e3),
    log=True,
)
INTERVAL = Number("interval", "Interval", "How long M stays constant", 0.5, (0.05, 10), (1e-3, 1e6), log=True)
STEP_BUDGET = Number(
    "max_steps", "Step budget", "Stop after this many steps", limits=(1, 1e13), log=True, integer=True
)

FIELDS: dict[str, Spec] = {
    spec.name: spec
    for spec in (
        MODEL, POTENTIAL, METHOD, MASS_RULE, MASS, EPSILON, GAMMA, T_END, ENERGY, X0, P0,
        INTEGRATOR, STEP, FORMULATION, ELECTRON_START, MASS_FLOOR, SEED, RESTART_TOLERANCE,
        KINETIC_TOLERANCE, INTERVAL, STEP_BUDGET,
    )
}  # fmt: skip

INTEGRATORS = {
    "born-oppenheimer": ("verlet",),
    "ehrenfest": ("verlet", "exponential", "exponential4"),
    "car-parrinello": ("verlet", "reversible"),
}


def fields_in_use(method: str, mass_rule: str) -> set[str]:
    """The fields that affect a run with this method and mass rule."""
    names = {"model", "potential", "method", "t_end", "energy", "x0", "p0", "step", "max_steps"}
    if method == "born-oppenheimer":
        return names
    names |= {"mass_rule", "integrator", "restart_tolerance"}
    names |= {"formulation"} if method == "ehrenfest" else {"electron_start"}
    return (
        names
        | {
            "uniform": {"mass"},
            "adaptive": {"epsilon", "gamma", "mass_floor"},
            "adaptive-random": {"epsilon", "gamma", "mass_floor", "seed"},
            "kinetic-energy": {"mass", "kinetic_tolerance", "interval"},
        }[mass_rule]
    )
