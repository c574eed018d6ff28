"""A whole table as it was understood: its points, the splines through them, and how these go on."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mdapp.arrays import Array
from mdapp.models.curves.converted import Curves
from mdapp.models.curves.table import Column, Kind
from mdapp.scenario import Scenario
from mdapp.views import table_points
from mdapp.views.axes import Axis, axis, fitted_axis
from mdapp.views.inks import other_ink
from mdapp.views.labels import coordinate_title, energy_title, with_unit
from mdapp.views.panels import Panel, panel
from mdapp.views.traces import Trace, line

_MARGIN = 0.08  # So much of the table's length is shown beyond each end.
_EVEN_PLACES = 300
_PLACES_PER_INTERVAL = 4
_MOST_CURVES = 12
_MOST_NAMES = 6  # The legend has room for so many, and the hover names all.
_LEGIBLE = 0.08  # A curve needs this share of an axis.
_TOWERING = 4  # A wall is cut off at this many times the range of the rest.


def has_couplings_apart(scenario: Scenario) -> bool:
    """Whether the scenario has a table with couplings that cannot share the axis of its energies."""
    curves = scenario.definition.curves
    return bool(curves and _couplings(curves) and not _fits_one_axis(curves))


def table_panels(scenario: Scenario) -> list[Panel]:
    """Returns the panels of a scenario's table. They need no run."""
    if has_couplings_apart(scenario):
        return [energies(scenario), couplings(scenario)]
    return [energies(scenario)]


def energies(scenario: Scenario) -> Panel:
    """Returns the table's levels or diabatic curves, and any couplings that fit beside them."""
    curves = _curves_of(scenario)
    columns = [column for column in curves.table.columns if column.row == column.column]
    if _fits_one_axis(curves):
        columns += _couplings(curves)
    return _panel(scenario, "table", "Your table", columns, energy_title(scenario))


def couplings(scenario: Scenario) -> Panel:
    """Returns the table's couplings, with their signs."""
    curves = _curves_of(scenario)
    title = energy_title(scenario, "coupling")
    if curves.table.is_adiabatic:
        length = scenario.definition.units.length
        title = with_unit("coupling", f"1/{length}" if length else "")
    return _panel(scenario, "table-coupling", "Your table's couplings", _couplings(curves), title)


def _curves_of(scenario: Scenario) -> Curves:
    curves = scenario.definition.curves
    assert curves
    return curves


def _couplings(curves: Curves) -> list[Column]:
    return [column for column in curves.table.columns if column.row != column.column]


def _fits_one_axis(curves: Curves) -> bool:
    """Whether all columns are energies, and on one axis neither the curves nor their couplings look flat."""
    couplings = [column.values for column in _couplings(curves)]
    if curves.table.is_adiabatic or not couplings or len(curves.table.columns) > _MOST_NAMES:
        return False
    diagonal = [column.values for column in curves.table.columns if column.row == column.column]
    least_height = _LEGIBLE * np.ptp([*diagonal, *couplings])
    return bool(min(np.ptp(diagonal), np.abs(couplings).max()) >= least_height)


def _panel(scenario: Scenario, name: str, title: str, columns: Sequence[Column], y_title: str) -> Panel:
    """Returns some of the table's columns, in the scenario's units."""
    model = scenario.definition
    curves = _curves_of(scenario)
    shown = columns[:_MOST_CURVES]
    first, last = curves.ends
    margin = _MARGIN * (last - first)
    x_title = coordinate_title(scenario, 0) if model.is_table_itself else with_unit("x", model.units.length)
    x = axis(x_title, first - margin, last + margin)
    values = np.array([curves.values[column.name] for column in shown])
    top = values.max() if columns[0].row != columns[0].column else _top_of_energies(curves.x, values)
    y = fitted_axis(y_title, [values.min(), top], pad=0.1)

    outside = np.array([[first - margin, first], [last, last + margin]])
    traces = table_points.veils(outside, np.array(curves.ends), y)
    for k, column in enumerate(shown):
        traces += _curve(scenario, column, k, x)

    remarks = []
    if not model.is_table_itself:
        remarks.append("As read, before your formulas.")
    if len(table_points.shown_points(curves.x, values[0], x)) < len(curves.x):
        remarks.append(f"Of {len(curves.x)} points, some are marked, with those that stray most.")
    if len(shown) < len(columns):
        remarks.append(f"The first {len(shown)} of {len(columns)} columns.")
    if top < values.max():
        remarks.append(f"The wall goes on up to {values.max():.6g}.")
    names = ", ".join(column.name for column in shown)
    summary = f"{names} at {len(curves.x)} points from {first:.5g} to {last:.5g} {model.units.length}"
    return panel(
        name, title, f"{summary.rstrip()}.", x=x, y=y, about=name, traces=traces, remark=" ".join(remarks)
    )


def _top_of_energies(x: Array, values: Array) -> float:
    """Returns the highest energy to show, so that no towering wall flattens the rest.

    `values` has the shape (curves, points).
    """
    even_places = np.linspace(x[0], x[-1], _EVEN_PLACES)
    usual = max(np.quantile(np.interp(even_places, x, curve), 0.8) for curve in values)
    bottom = values.min()
    is_towering = values.max() - bottom > _TOWERING * (usual - bottom)
    has_well = values.min(axis=0)[[0, -1]].min() - bottom > (usual - bottom) / _TOWERING
    return float(bottom + _TOWERING * (usual - bottom) if is_towering and has_well else values.max())


def _curve(scenario: Scenario, column: Column, k: int, across: Axis) -> list[Trace]:
    """Returns one column's spline and its points."""
    curves = _curves_of(scenario)
    given = curves.values[column.name]
    # The line passes through every point that is marked, and shows any swing between two of them.
    marked = curves.x[table_points.shown_points(curves.x, given, across)]
    between = np.linspace(marked[:-1], marked[1:], _PLACES_PER_INTERVAL, endpoint=False)
    low, high = across["range"]
    places = np.union1d(between, np.append(np.linspace(low, high, _EVEN_PLACES), marked[-1]))

    model = scenario.definition
    if column.kind is Kind.ADIABATIC and model.is_table_itself:
        # The nuclei feel the levels of the diabatic splines, which differ from a spline through the level.
        heights = model.levels(places[:, None], scenario.parameters)[column.row]
    else:
        heights = curves.splines.values(column.name, places)
    name = column.name if k < _MOST_NAMES else ""
    spline = line(places, heights, other_ink(k), name, label=column.name)
    points = table_points.points(curves.x, given, across, other_ink(k), column.name)
    return [spline, points | {"groups": [column.name]}]
