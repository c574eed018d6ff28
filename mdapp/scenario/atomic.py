"""`emass` and `dt`: the mass and the step in atomic units, as CPMD and Quantum ESPRESSO's cp.x take them.

With m the mass that M stands for, M = occupation m / emass, and dt = step sqrt(m / M).
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mdapp.dynamics.physics.declarations import UNIFORM
from mdapp.inputs.errors import Code, InputError
from mdapp.scenario.curves import stated_system
from mdapp.scenario.fields import MASS, RIVALS
from mdapp.scenario.setup import Setup

_LEAST_REDUCED_MASS = 100  # in electron masses; even two muonium atoms have more
_AMU_ADVICE = "if masses is meant in u and not in electron masses, set the unit of mass to amu"


def refuse_rivals(given: Mapping[str, Any]) -> None:
    """Refuses two fields that set the same thing."""
    if "dt" in given and "step" in given:
        raise _set_twice("dt", "step", "the time step")
    if "emass" not in given:
        return
    for name in ("mass", "epsilon"):
        if name in given:
            raise _set_twice("emass", name, "the fictitious mass")
    rule = given.get("mass_rule", UNIFORM.name)
    if rule != UNIFORM.name:
        raise _set_twice("emass", f"mass_rule '{rule}'", "the fictitious mass")


def _set_twice(name: str, rival: str, what: str) -> InputError:
    return InputError(name, f"{name} and {rival} both set {what}; give only one of them", code=Code.CONFLICT)


def refuse_without_masses(setup: Setup) -> None:
    """Refuses `emass` and `dt` for a scaled model, which has no atomic units."""
    if setup.physical_mass:
        return
    for name in ("emass", "dt"):
        if name in setup.given:
            problem = (
                f"is in atomic units, so it needs a molecule or a model with masses, and {setup.model.name} "
                f"is scaled; give masses too, or use {RIVALS[name]}"
            )
            raise InputError(name, problem, code=Code.CONFLICT)


def emass_times_mass(setup: Setup) -> float | None:
    """Returns the product that turns either of emass and M into the other, or None if there is no emass."""
    if not (setup.physical_mass and setup.solver.method.has_fictitious_energy):
        return None
    return setup.model.occupation * setup.physical_mass


def mass_fields(setup: Setup, mass: float) -> dict[str, float | None]:
    """Returns `mass` and `emass`, either from the other. `mass` is the M in force without an emass."""
    product = emass_times_mass(setup)
    if not product or setup.solver.rule is not UNIFORM:
        return {"mass": mass, "emass": None}
    emass = setup.emass
    if emass is None:
        return {"mass": mass, "emass": product / mass}

    lightest, heaviest = MASS.limits
    if not lightest <= product / emass <= heaviest:
        problem = f"must be from {product / heaviest:.3g} to {product / lightest:.3g} here, not {emass:g}"
        if _may_be_meant_in_u(setup):
            problem += f"; {_AMU_ADVICE}"
        raise InputError("emass", problem, code=Code.OUT_OF_RANGE)
    return {"mass": product / emass, "emass": emass}


def emass_notes(setup: Setup) -> list[str]:
    """Returns a note if an emass was given to a method that has another kind of M."""
    method = setup.solver.method
    if "emass" in setup.given and method.has_fictitious_mass and not method.has_fictitious_energy:
        return [f"Only Car-Parrinello has an emass, so {method.label} ran without it."]
    return []


def mass_unit_notes(setup: Setup) -> list[str]:
    """Returns a note if a molecule's mass seems to be in the wrong unit."""
    if not _may_be_meant_in_u(setup):
        return []
    return [f"The reduced mass is only {setup.physical_mass:g} electron masses: {_AMU_ADVICE}."]


def _may_be_meant_in_u(setup: Setup) -> bool:
    """Whether a molecule's or a scan's mass counts in electron masses, and is less than any molecule has."""
    model = setup.model
    is_real = model.built_in_mass or stated_system(model.curve_table)
    if not (is_real and model.system and setup.physical_mass):
        return False
    return model.system.size("mass") == 1 and setup.physical_mass < _LEAST_REDUCED_MASS
