"""Where it matters how the curves go on beyond their table.

Two things show that an end is not flat: what the rule adds beyond it, and how far the curves move over the
last stretch before it. The second finds a table that is cut at a minimum, where the rule adds nothing.
"""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.formulas.matrix import FormulaMatrix
from mdapp.formulas.splines import Splines
from mdapp.landscape.masks import Mask
from mdapp.models.curves.memory import holds_models
from mdapp.models.potential import Potential
from mdapp.scenario import Scenario, steps

_LAST_STRETCH = 0.1  # of the table's length
_SLIGHT = 0.005  # A change by this share of the motion's energy does not matter.
_SLIGHT_TURN = 0.1  # A coupling that turns a state by less, in radians, only shifts its level.
_LEAST_ENERGY = 1e-4  # Nuclei at rest are judged by this share of the levels' range.
_ROUND_OFF = 1e-13
_RANGE_POINTS = 100


def overshoots(scenario: Scenario, x: Array) -> Array:
    """Returns how far beyond their table the curves are read at points of shape (..., d).

    That is negative before the first point, positive after the last, and zero between them.
    """
    model = scenario.definition
    assert isinstance(model, Potential)
    assert model.curves
    arguments = model.formulas.curve_arguments(x, model.in_order(scenario.parameters))
    if not len(arguments):
        return np.zeros(x.shape[:-1])
    with np.errstate(all="ignore"):
        excess = np.nan_to_num(arguments - arguments.clip(*model.curves.ends), posinf=0, neginf=0)
    farthest = np.abs(excess).argmax(axis=0)
    return np.asarray(np.take_along_axis(excess, farthest[None], axis=0)[0])


class Gauge:
    """Judges places for one scenario, whose model has a table.

    Args:
        scenario: Its start gives the energy of the motion.
        spread_energy: What a wave has beyond that energy, such as through its width, in the scenario's unit.
    """

    def __init__(self, scenario: Scenario, spread_energy: float = 0.0) -> None:
        model = scenario.definition
        assert isinstance(model, Potential)
        assert model.curves
        self.scenario = scenario
        self._model = model
        self._curves = model.curves
        self._parameters = model.in_order(scenario.parameters)
        self._spread_energy = spread_energy

    def effects(self, x: Array) -> Array:
        """Returns how uncertain each level is at points of shape (points, d), with shape (points, states).

        The unit is the least change that matters.
        """
        effects = np.zeros((len(x), self._model.states))
        distances = np.abs(overshoots(self.scenario, x))
        is_outside = distances > 0
        if is_outside.any():
            with np.errstate(all="ignore"):
                energies = self._uncertainties(x[is_outside], distances[is_outside])
                effects[is_outside] = np.nan_to_num(energies / self._slight_energy)
        return effects

    def matters(self, x: Array, populations: Array) -> Mask:
        """Says at which points the rule matters to electrons with populations of shape (points, states)."""
        return np.asarray((self.effects(x) * populations).sum(axis=1) > 1)

    def _uncertainties(self, x: Array, distances: Array) -> Array:
        """Returns an energy for each level, shape (points, states), at points so far beyond the table."""
        held = self._model.formulas.held_values(x, self._parameters)
        added_by_rule = self._model.values(x, self.scenario.parameters) - held
        over_last_stretch = held - _with_shorter_table(self._model).held_values(x, self._parameters)
        stretches = distances / (_LAST_STRETCH * np.ptp(self._curves.ends))
        over_last_stretch *= np.minimum(stretches, 1)[:, None, None] ** 2

        levels, states = self._model.eigenstates(x, self.scenario.parameters)
        return np.maximum(_felt(added_by_rule, levels, states), _felt(over_last_stretch, levels, states))

    @cached_property
    def _slight_energy(self) -> float:
        """The largest change of a level that does not matter.

        Fast nuclei are judged by the levels' range, since the electrons still feel a change on that scale.
        """
        levels = self._levels_over_table()
        level_range = np.ptp(levels) if levels.size else np.inf
        least = _LEAST_ENERGY * level_range if levels.size else 0.0
        energy = np.clip(self._kinetic_energy() + self._spread_energy, least, level_range)
        return float(_SLIGHT * energy + _ROUND_OFF * np.abs(levels).max(initial=0))

    def _kinetic_energy(self) -> float:
        """Returns the largest kinetic energy within reach, on the level that the electrons start nearest."""
        scenario = self.scenario
        start_energy = scenario.electrons.energy
        levels = self._model.levels(steps.reach(scenario).points, scenario.parameters)
        own_level = levels[np.abs(levels[:, 0] - start_energy).argmin()]
        return float(scenario.region.energy - min(np.nanmin(own_level), start_energy))

    def _levels_over_table(self) -> Array:
        """Returns the finite levels on lines through the start, with each coordinate in turn on the table."""
        dimensions = self._model.dimensions
        places = self._curves.x[:: 1 + len(self._curves.x) // _RANGE_POINTS]
        is_moved = np.eye(dimensions, dtype=bool)[:, None]
        points = np.where(is_moved, places[:, None], self.scenario.x0)
        levels = self._model.levels(points, self.scenario.parameters)
        return np.asarray(levels[np.isfinite(levels)])


def _felt(change: NDArray[Any], levels: Array, states: NDArray[Any]) -> Array:
    """Returns how much of a change in V each level feels, shape (points, n). Matrices are (points, n, n)."""
    sizes = np.abs(states.conj().swapaxes(1, 2) @ change @ states)
    gaps = np.abs(levels[:, :, None] - levels[:, None, :])
    turns_little = sizes < _SLIGHT_TURN * gaps
    return np.asarray(np.where(turns_little, sizes**2 / gaps, sizes).sum(axis=2))


@holds_models
@lru_cache(maxsize=8)
def _with_shorter_table(model: Potential) -> FormulaMatrix:
    """Returns the model's formulas on a table that lacks the last stretch at either end."""
    assert model.curves
    splines = model.curves.splines
    middle = np.mean(model.curves.ends)
    x = middle + (splines.x - middle) * (1 - 2 * _LAST_STRETCH)
    return FormulaMatrix(
        model.matrix,
        coordinates=model.coordinates,
        parameters=[parameter.name for parameter in model.parameters],
        observables=(),
        definitions=model.definitions,
        factors=model.factors,
        splines=Splines(x, {name: splines.values(name, x) for name in splines.names}),
    )
