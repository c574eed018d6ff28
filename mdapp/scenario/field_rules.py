"""When a field applies, when it follows from others, and the defaults that depend on others."""

from __future__ import annotations

from mdapp.dynamics.physics.declarations import UNIFORM
from mdapp.models import free_molecule
from mdapp.models.curves.diabatic import own_potential
from mdapp.scenario.field import Condition
from mdapp.scenario.setup import USUAL_EMASS, Setup

_FREE_EHRENFEST_EPSILON = 0.023  # The least M is then about a proton's mass.
_FREE_CAR_PARRINELLO_EPSILON = 0.33  # With hydrogen, the least M is then about that of emass 400.


def has_mass(setup: Setup) -> bool:
    return setup.solver.method.has_mass


def is_adaptive(setup: Setup) -> bool:
    return setup.solver.rule.follows_gap


def has_one_mass(setup: Setup) -> bool:
    return has_mass(setup) and not is_adaptive(setup)


def has_intervals(setup: Setup) -> bool:
    return setup.solver.rule.by_intervals


def is_random(setup: Setup) -> bool:
    given = setup.given
    is_thermal = "temperature" in given and ("friction" in given or "p0" not in given)
    draws_direction = setup.model.is_free_molecule and "energy" in given and "p0" not in given
    return is_thermal or draws_direction or setup.solver.rule.is_random or setup.solver.method.is_random


def has_physical_mass(setup: Setup) -> bool:
    return setup.physical_mass is not None


def has_fictitious_energy(setup: Setup) -> bool:
    return setup.solver.method.has_fictitious_energy


def has_emass(setup: Setup) -> bool:
    return has_physical_mass(setup) and has_fictitious_energy(setup) and setup.solver.rule is UNIFORM


def mass_is_derived(setup: Setup) -> bool:
    """Whether M follows from `emass`, or is the nuclei's own. It must then follow a change of `masses`."""
    if setup.uses_emass:
        return True
    if setup.model.is_free_molecule and has_fictitious_energy(setup):  # Its default is the usual emass.
        return False
    real_mass = setup.scales.real_mass
    return real_mass is not None and setup.given.get("mass", real_mass) == real_mass


def energy_is_derived(setup: Setup) -> bool:
    """Whether the energy follows from a momentum: the one given, a thermal one, or the model's own."""
    if "p0" in setup.given:
        return True
    if "energy" in setup.given:
        return False
    return "temperature" in setup.given or setup.model.energy is None


def is_the_molecules_own(name: str) -> Condition:
    """Returns the condition that a free molecule's atoms already tell a field's value."""

    def condition(setup: Setup) -> bool:
        usual = getattr(setup.model, name)
        return setup.model.is_free_molecule and setup.given.get(name, usual) == usual

    return condition


def masses_are_derived(setup: Setup) -> bool:
    """Whether the masses are a free molecule's own, or those assumed for a table, whose note must stay."""
    if setup.model.curve_table:
        return "masses" not in setup.given
    return is_the_molecules_own("masses")(setup)


def x0_is_derived(setup: Setup) -> bool:
    """Whether the start is a free molecule's own, or a table's. A table's has other defaults if given."""
    if setup.model.table_start:
        return "x0" not in setup.given
    return is_the_molecules_own("x0")(setup)


def potential_is_the_tables(setup: Setup) -> bool:
    table = setup.model.curve_table
    return table is not None and setup.given.get("potential") == own_potential(table)


def usual_mass(setup: Setup) -> float:
    """Returns the real M, or the model's. Car-Parrinello on a free molecule takes that of the usual emass."""
    real_mass = setup.scales.real_mass
    if real_mass and setup.model.is_free_molecule and has_fictitious_energy(setup):
        return setup.model.occupation * real_mass / USUAL_EMASS
    return real_mass or setup.model.mass


def usual_epsilon(setup: Setup) -> float:
    """Returns the model's ε. With a free molecule's, M rises from about its usual uniform value."""
    model = setup.model
    if not isinstance(model, free_molecule.FreeMolecule):
        return model.epsilon
    if model.entry and model.entry.epsilon:
        return model.entry.epsilon
    return _FREE_CAR_PARRINELLO_EPSILON if has_fictitious_energy(setup) else _FREE_EHRENFEST_EPSILON


def is_the_models_own(name: str) -> Condition:
    """Returns the condition that a field has the value that its model declares."""

    def condition(setup: Setup) -> bool:
        if name not in setup.given:
            return True
        if "psi0" in setup.given:  # A state that is named beside psi is the active surface, so it counts.
            return False
        return bool(setup.given[name] == getattr(setup.model, name))

    return condition
