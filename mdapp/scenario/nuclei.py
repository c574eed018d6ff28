"""The start of the nuclei: their position, and their energy and momentum, either of which sets the other."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mdapp.arrays import Array
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.numbers import rounded_text
from mdapp.landscape.point import ModelAtPoint, model_at
from mdapp.models.base import Model, point_text
from mdapp.models.curves.start import Start
from mdapp.models.free_molecule import FreeMolecule
from mdapp.models.units import HARTREES_PER_KELVIN, UnitSystem
from mdapp.molecules.free.shape import rigid_motions
from mdapp.scenario.electrons import Electrons
from mdapp.scenario.fields import Numbers
from mdapp.scenario.setup import Setup
from mdapp.scenario.thermal import unit_momenta

_SLOW_START = "The energy is too low for the usual P₁ = 1, so the start is slower, along the first axis."
_ENERGY_SETS_SIZE = "The energy sets the size of the first momentum, so only its direction was drawn."


class Motion(NamedTuple):
    p0: Numbers
    energy: float
    notes: tuple[str, ...] = ()


def starting_point(model: Model, parameters: Mapping[str, float], x0: Numbers) -> ModelAtPoint:
    """Returns the model at `x0`, and refuses a start at which it cannot be evaluated."""
    start = model_at(model, parameters, x0)
    model.check(start.x, parameters)
    if start.problem:
        # Only a typed matrix has entries that a user can mend.
        part = model.undefined_part(start.x, parameters) if model.is_typed else ()
        raise InputError("x0", start.problem, code=Code.UNDEFINED, part=part)
    if not abs(start.levels[0]) < 1e12:  # Written this way, it refuses NaN too.
        raise InputError("x0", f"the potential is beyond 1e12 at {point_text(start.x)}", code=Code.UNDEFINED)
    return start


def start_of_table(model: Model, given: Mapping[str, Any]) -> Start | None:
    """Returns the start that a table has set, if it holds. A given `x0` starts as on typed formulas."""
    return None if "x0" in given else model.table_start


def first_motion(setup: Setup, parameters: Mapping[str, float], seed: int) -> Motion:
    """Starts from the momentum, temperature or energy that was given, and else as the model usually does."""
    model = setup.model
    electrons = setup.electrons
    if "p0" in setup.given:
        return _with_momentum(setup, setup.given["p0"])
    if "temperature" in setup.given:
        return _with_temperature(setup, seed)
    if isinstance(model, FreeMolecule):
        return _motion_of_free_molecule(setup, model, seed)
    if start := start_of_table(model, setup.given):
        return _motion_on_table(setup, start)
    if "energy" in setup.given:
        return _with_energy(setup, setup.given["energy"])
    if model.energy is not None:
        # A start on a higher surface keeps the usual speed.
        excitation_energy = electrons.energy - float(electrons.at.levels[0])
        return _with_energy(setup, model.energy + excitation_energy)
    if model.system and not model.built_in_mass:  # A molecule keeps its usual start in any units.
        return _with_momentum(setup, _incoming_momentum(model, model.system, parameters))
    kinetic = model.kinetic_energy(parameters)
    return _with_kinetic_energy(setup, kinetic, electrons.energy + kinetic)


def _motion_of_free_molecule(setup: Setup, model: FreeMolecule, seed: int) -> Motion:
    """Starts as the molecule usually does. An energy sets the size of that momentum, or of a drawn one."""
    if "energy" not in setup.given:
        return _with_momentum(setup, model.p0 or (0.0,) * model.dimensions)
    if model.p0:
        return _in_direction(setup, np.divide(model.p0, setup.scales.momenta))
    return _in_direction(setup, _drawn_momenta(setup, seed))._replace(notes=(_ENERGY_SETS_SIZE,))


def _motion_on_table(setup: Setup, start: Start) -> Motion:
    """Moves as suits the table's own start. An energy sets the speed, and the direction stays inwards."""
    model = setup.model
    energy = setup.given.get("energy", setup.electrons.energy + start.kinetic_energy)
    kinetic = _kinetic_energy_at(setup, energy)
    scaled = np.zeros(model.dimensions)
    scaled[model.table_axis or 0] = start.direction * math.sqrt(2 * kinetic / setup.scales.energy)
    return Motion(_unscaled(setup, scaled), energy)


def _incoming_momentum(model: Model, system: UnitSystem, parameters: Mapping[str, float]) -> Numbers:
    """A scattering model has its momentum as a parameter, in atomic units. Any other starts at rest."""
    incoming = parameters[model.momentum_parameter] if model.momentum_parameter else 0.0
    return (incoming / system.momentum_size, *[0.0] * (model.dimensions - 1))


def _with_momentum(setup: Setup, p0: Numbers) -> Motion:
    scaled = np.divide(p0, setup.scales.momenta)
    kinetic = setup.scales.energy * math.fsum(scaled * scaled) / 2
    energy = setup.electrons.energy + kinetic
    if offset := setup.carried.energy_offset:
        lowest_level = float(setup.electrons.at.levels[0])
        energy = max(energy + offset, lowest_level)
    return Motion(p0, energy)


def _with_temperature(setup: Setup, seed: int) -> Motion:
    """Draws the momentum from Maxwell's distribution. If an energy was given, it is rescaled to that."""
    drawn = _drawn_momenta(setup, seed)
    if "energy" not in setup.given:
        thermal_energy = setup.given["temperature"] * (HARTREES_PER_KELVIN if setup.physical_mass else 1.0)
        scaled = math.sqrt(thermal_energy) * drawn + 0.0  # Adding zero turns -0 into 0.
        return _with_momentum(setup, _unscaled(setup, scaled))
    return _in_direction(setup, drawn)._replace(notes=(_ENERGY_SETS_SIZE,))


def _drawn_momenta(setup: Setup, seed: int) -> Array:
    """Draws scaled momenta at kT = 1. A free molecule then neither drifts nor spins."""
    drawn = unit_momenta(seed, setup.model.dimensions)
    if not setup.model.is_free_molecule:
        return drawn
    masses = np.square(setup.scales.momenta[::3])  # Only their ratios count.
    rigid = rigid_motions(setup.electrons.at.x.reshape(-1, 3), masses)
    return np.asarray(drawn - rigid @ drawn @ rigid)


def _in_direction(setup: Setup, scaled: Array) -> Motion:
    """Starts along this scaled momentum, with the energy that was given."""
    energy = setup.given["energy"]
    speed = math.sqrt(2 * _kinetic_energy_at(setup, energy) / setup.scales.energy)
    return Motion(_unscaled(setup, speed * scaled / np.linalg.norm(scaled)), energy)


def _unscaled(setup: Setup, scaled_momentum: ArrayLike) -> Numbers:
    return tuple(np.multiply(scaled_momentum, setup.scales.momenta).tolist())


def _with_energy(setup: Setup, energy: float) -> Motion:
    return _with_kinetic_energy(setup, _kinetic_energy_at(setup, energy), energy)


def _kinetic_energy_at(setup: Setup, energy: float) -> float:
    """Returns what this total energy leaves for the nuclei, and refuses one that is too low."""
    kinetic = energy - setup.electrons.energy
    if kinetic < 0:
        raise _energy_too_low(energy, setup.electrons)
    return kinetic


def _with_kinetic_energy(setup: Setup, kinetic: float, energy: float) -> Motion:
    model = setup.model
    p0 = _unscaled(setup, model.momentum(kinetic / setup.scales.energy))
    if model.dimensions > 1 and kinetic < 0.5 and not model.system:
        return Motion(p0, energy, (_SLOW_START,))
    return Motion(p0, energy)


def _energy_too_low(energy: float, electrons: Electrons) -> InputError:
    level = electrons.energy
    start = electrons.at
    whose = "the ground-state energy" if electrons.chosen is None else "the electrons' energy"
    enough = level + 0.25 * max(start.spread, abs(level) / 100, 1e-3)
    if start.model.is_free_molecule:
        problem = f"is the total energy, and {energy:g} is below that of the molecule at rest, {level:.9g}"
        return InputError(
            "energy", problem, {"Raise E": rounded_text(level + start.spread / 100, 7)}, code=Code.CONFLICT
        )
    return InputError(
        "energy",
        f"{energy:g} is below {whose} {level:.4g} at the start {point_text(start.x)}; "
        "raise the energy or move the start",
        {"Raise E": rounded_text(enough, 4)},
        code=Code.CONFLICT,
    )
