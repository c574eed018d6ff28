"""A user's own matrix of formulas, checked and turned into a model."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.formulas.definitions import ParsedMatrix
from mdapp.formulas.errors import PERIODIC, entry_name, entry_part
from mdapp.formulas.lowering import CONSTANTS
from mdapp.formulas.matrix import FormulaMatrix
from mdapp.formulas.slips import mended
from mdapp.formulas.spec import Matrix
from mdapp.formulas.spelling import likely_meant
from mdapp.inputs.errors import Code, InputError, quoted, suggestion
from mdapp.inputs.numbers import number_text
from mdapp.inputs.specs import Number
from mdapp.models.base import Model, Parameters
from mdapp.models.curves.converted import Curves, curves_in
from mdapp.models.curves.memory import holds_models
from mdapp.models.curves.table import CurveTable
from mdapp.models.potential import Potential
from mdapp.models.tabulated import suited_to_table
from mdapp.models.units import UnitSystem

MAX_PARAMETERS = 2048
OPERATIONS_PER_STATE = 2000
OPERATIONS_PER_COORDINATE = 100
_PARAMETER_LIMITS = (-1e100, 1e100)
_USUAL_DURATION = 2000  # in atomic units, for a model with physical masses

_MOST_SUSPECTS = 32  # how many names without a value are examined for slips
_LONGEST_SHOWN = 40  # characters of a mended formula in a message

# The matrix is checked at random points, at about these distances from the start.
_CHECK_DISTANCES = (0, 0.1, 1, 5)
_POINTS_PER_DISTANCE = 6
_HERMITIAN_TOLERANCE = 1e-10  # relative
_PERIODIC_TOLERANCE = 1e-5  # relative
_ROUND_OFF = 1e-14  # absolute


class Custom(Potential):
    """A matrix that a user has typed, and that therefore needs checking."""

    def check(self, x0: Array, parameters: Parameters) -> None:
        """Refuses a matrix that is not Hermitian, or not periodic where it is said to be.

        This compares values, not text: `x*d` mirrors `d*x`.
        """
        shape = (len(_CHECK_DISTANCES), _POINTS_PER_DISTANCE, self.dimensions)
        scatter = np.random.default_rng(0).normal(size=shape)
        points = x0 + np.array(_CHECK_DISTANCES)[:, None, None] * scatter
        v = self.values(points, parameters)
        self._check_hermitian(v)
        for axis in np.flatnonzero(self.periods).tolist():
            one_period = self.periods[axis] * np.eye(self.dimensions)[axis]
            self._check_periodic(axis, v, self.values(points + one_period, parameters))

    def _check_hermitian(self, v: NDArray[Any]) -> None:
        """Refuses the first pair of entries that do not mirror each other, and blames the lower one."""
        mirror = v.swapaxes(-1, -2).conj()
        with np.errstate(all="ignore"):
            tolerance = _HERMITIAN_TOLERANCE * (np.abs(v) + np.abs(mirror)) + _ROUND_OFF
            differs = np.abs(v - mirror) > tolerance
        if not differs.any():
            return
        row, column = np.argwhere(differs.any(axis=(0, 1)))[0].tolist()
        upper = entry_name(row, column)
        lower = entry_name(column, row)
        if self.formulas.is_real:
            problem = f"the matrix is not symmetric: {upper} differs from {lower}"
        else:
            problem = f"the matrix is not Hermitian: {upper} is not the complex conjugate of {lower}"
        raise InputError("potential", problem, code=Code.CONFLICT, part=entry_part(column, row))

    def _check_periodic(self, axis: int, v: NDArray[Any], a_period_on: NDArray[Any]) -> None:
        """Refuses a matrix that has other values one period further along this axis."""
        largest_entry = np.abs(v).max(axis=(-2, -1), keepdims=True)
        tolerance = _PERIODIC_TOLERANCE * largest_entry + _ROUND_OFF
        if (np.abs(a_period_on - v) > tolerance).any():
            period = number_text(round(self.periods[axis], 5))
            problem = f"the matrix is not periodic in {self.coordinates[axis]} with period {period}"
            raise InputError("potential", problem, code=Code.CONFLICT, part=PERIODIC)


def refuse_slips(model: Model, given: Collection[str]) -> None:
    """Refuses a name without a value that looks like a slip, such as `kx`, and offers the formula mended."""
    if not isinstance(model, Custom):
        return
    names = [spec.name for spec in model.parameters]
    suspects = [name for name in names if name not in given]
    if not suspects:
        return
    parsed = model.formulas.parsed
    other_names = {*given, *names, *parsed.definitions}
    for name in suspects[:_MOST_SUSPECTS]:
        if meant := likely_meant(name, model.coordinates, other_names):
            source = parsed.undefined_names[name]
            formula = mended(source.formula, name, meant)
            shown = formula if len(formula) <= _LONGEST_SHOWN else meant
            problem = f"{source.place}: '{name}' needs a value; did you mean '{shown}'?"
            repairs = {f"Use {meant}": source.repaired(formula)}
            raise InputError("potential", problem, repairs, code=Code.UNKNOWN, part=source.part)


def custom_model(
    potential: Mapping[str, Any],
    given: Iterable[str] = (),
    system: UnitSystem | None = None,
    table: CurveTable | None = None,
) -> Custom:
    """Returns the model for a parsed `potential` field, whose formulas may call the curves of a table.

    `given` names the parameters that have a value: `e` and `i` are constants unless they are among them.
    """
    coordinates = potential.get("coordinates", ())
    matrix = potential.get("matrix", ())
    definitions = potential.get("definitions", ())
    given_names = frozenset(name for name in given if isinstance(name, str))
    curves = curves_in(table, system) if table else None
    return _custom_model(
        coordinates=coordinates,
        matrix=matrix,
        definitions=definitions,
        periodic=potential.get("periodic", ()),
        free_names=_free_names(coordinates, matrix, definitions, given_names, curves),
        system=system,
        curves=curves,
    )


@holds_models
@lru_cache(maxsize=64)
def _free_names(
    coordinates: tuple[str, ...],
    matrix: Matrix,
    definitions: tuple[str, ...],
    given: frozenset[str],
    curves: Curves | None,
) -> tuple[str, ...]:
    """Returns the names that are neither coordinates, nor defined, nor constants: the parameters."""
    splines = curves.splines if curves else None
    parsed = ParsedMatrix(matrix, definitions, {*coordinates, *given}, splines, coordinates[0])
    for name in coordinates:
        if name in parsed.definitions:
            problem = f"{quoted(name)} is a coordinate, so it can have no definition"
            part = parsed.definition_sources[name].part
            raise InputError("potential", problem, code=Code.CONFLICT, part=part)

    constants = {name for name in CONSTANTS if name == "pi" or name not in given}
    taken = {*coordinates, *constants}
    free_names = tuple(name for name in parsed.undefined_names if name not in taken)
    if len(free_names) > MAX_PARAMETERS:
        problem = f"the matrix may have at most {MAX_PARAMETERS} free names"
        raise InputError("potential", problem, code=Code.TOO_LARGE)
    return free_names


@holds_models
@lru_cache(maxsize=64)
def _custom_model(
    *,
    coordinates: tuple[str, ...],
    matrix: Matrix,
    definitions: tuple[str, ...],
    periodic: tuple[str, ...],
    free_names: tuple[str, ...],
    system: UnitSystem | None,
    curves: Curves | None,
) -> Custom:
    """Returns one and the same model for equal arguments, so that its tapes are made only once."""
    if system:
        t_end = float(f"{_USUAL_DURATION / system.size('time'):.1g}")  # This keeps one digit.
        longest = t_end * 30
    else:
        t_end = 10.0
        longest = t_end * 200
    parameters = tuple(
        Number(
            name, label=name, help="A free name in your matrix", title="Parameter", limits=_PARAMETER_LIMITS
        )
        for name in free_names
    )
    model = Custom(
        name="custom",
        is_typed=True,
        title="Your own potential",
        coordinates=coordinates,
        matrix=matrix,
        definitions=definitions,
        periods=_periods(coordinates, periodic),
        system=system,
        curves=curves,
        parameters=parameters,
        observables=_observables(coordinates),
        x0=(-2.0,) + (0.5,) * (len(coordinates) - 1),
        t_end=t_end,
        sliders={"t_end": (t_end / 10, longest), "x0": (-5, 5)},
    )
    _check_cost(model)
    return suited_to_table(model, curves) if curves else model


def _observables(coordinates: tuple[str, ...]) -> tuple[str, str, str, str]:
    x = coordinates[0]
    if len(coordinates) == 1:
        return f"{x}^2", x, f"abs({x})", f"cos(2*{x})"
    y = coordinates[1]
    return f"{x}^2", x, f"{y}^2", f"sin({x}*{y})"


def _check_cost(model: Custom) -> None:
    operations = model.formulas.operations
    most = OPERATIONS_PER_STATE * model.states + OPERATIONS_PER_COORDINATE * model.dimensions
    if operations > most:
        problem = f"the matrix takes {operations} operations to evaluate, and one of its size may take {most}"
        raise InputError("potential", problem, code=Code.TOO_LARGE)


def _periods(coordinates: tuple[str, ...], periodic: tuple[str, ...]) -> tuple[float, ...]:
    """Returns the period of each coordinate, and 0 for one that has none.

    An item of `periodic` is the name of a coordinate, which then has a period of 2 pi, or such as `x = 360`.
    """
    periods = dict.fromkeys(coordinates, 0.0)
    for item in periodic:
        name, _, formula = [piece.strip() for piece in item.partition("=")]
        if name not in periods:
            problem = f"the periodic {quoted(name)} is no coordinate; {suggestion(name, periods)}"
            raise InputError("potential", problem, code=Code.UNKNOWN, part=PERIODIC)
        period = _constant_value(formula or "2 pi")
        if not 0 < period < math.inf:
            problem = f"the periodic {name} needs a positive period, not {quoted(formula)}"
            raise InputError("potential", problem, code=Code.MALFORMED, part=PERIODIC)
        periods[name] = period
    return tuple(periods.values())


def _constant_value(formula: str) -> float:
    """Returns the value of a formula such as `2 pi`, and NaN if it has none."""
    try:
        matrix = FormulaMatrix([[formula]], coordinates=["x"], parameters=[], observables=[])
        return float(matrix.values(np.zeros(1), []).real[0, 0])
    except (InputError, KeyError):  # A name without a value raises the KeyError.
        return math.nan
