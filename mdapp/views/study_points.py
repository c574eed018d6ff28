"""What the panels of studies share. A point is one run of an ensemble, and a click opens that run."""

import html
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mdapp.inputs.display import cell_text
from mdapp.inputs.specs import Choice
from mdapp.scenario import Scenario
from mdapp.scenario.links.query import query_of
from mdapp.scenario.links.writing import state_of
from mdapp.studies.ensembles import MEMBERS, Group, Row, grouped, is_completed, statistics_name
from mdapp.views.axes import Axis, fitted_axis, log_axis
from mdapp.views.inks import ink_of, other_ink
from mdapp.views.labels import PE_TITLE
from mdapp.views.study_names import Named
from mdapp.views.traces import Ink, Link, Trace, band, line, marks

SCALE = Choice(
    "s.axis", "Scale of the values", "", {"auto": "Auto scale", "linear": "Linear", "log": "Log"}, "auto"
)
WAITING = "Points appear here as their runs finish."
_DASHES = ("solid", "dash", "dot", "dashdot")
_HOVER_COLUMNS = 50
_INSET = 0.03  # Marks along an edge lie this share of the axis inside it.

Position = Callable[[Group], float]  # It returns where a point lies along the horizontal axis.


class Curve(NamedTuple):
    """The name and the look of one series of points."""

    name: str
    ink: Ink
    dash: str


def link(group: Group) -> Link:
    """Returns the link that opens the run whose numbers a point shows. A mean opens its whole ensemble."""
    numbers = sorted(row["member"] for row in group.rows)
    is_ensemble = len(numbers) > 1 and numbers == list(range(len(numbers)))
    if group.hops and is_ensemble:
        return f"{_link_to_first(group.rows)}&{MEMBERS.name}={len(numbers)}"
    return _link_to_first([group.middle_member])


def sorted_groups(rows: Sequence[Row], labels: Sequence[str], by: str | None) -> list[Group]:
    """Returns the points, in the order of their labels. See `Group` for `by`."""
    return sorted(grouped(rows, labels, by), key=lambda group: group.labels)


def statistics_remark(groups: Sequence[Group]) -> str:
    """Says what the points and their bands are, if any point has several members."""
    if all(len(group.rows) == 1 for group in groups):
        return ""
    return ", with ".join(statistics_name(groups))


def remarks(*texts: str) -> str:
    """Returns those of the texts that are not empty, as one remark."""
    return "; ".join(filter(None, texts))


def value_axis(quantity: Named, values: ArrayLike, scale: str, span: float = 30) -> Axis:
    """Returns the axis for a quantity, on one of the scales of `SCALE`.

    The scale "auto" is logarithmic where the values are positive and differ by more than the factor `span`.
    """
    numbers = np.ravel(values)
    numbers = numbers[np.isfinite(numbers)]
    if scale == "auto":
        is_log = len(numbers) > 0 and numbers.min() > 0 and numbers.max() > span * numbers.min()
    else:
        is_log = scale == "log" and (numbers > 0).any()
    title = quantity.title.replace("p_E", PE_TITLE)
    return log_axis(title, [numbers]) if is_log else fitted_axis(title, [numbers])


def too_low(groups: Sequence[Group], quantity: str, y: Axis) -> list[Group]:
    """Returns the points that a logarithmic axis cannot show: zero, negative or far below the others."""
    if not y.get("log"):
        return []
    return [group for group in groups if group.median(quantity) < 10 ** y["range"][0]]


def scale_remark(groups: Sequence[Group], quantity: str, y: Axis, scale: str = "auto") -> str:
    """Says what a logarithmic scale cannot show, if anything."""
    if scale == "log" and groups and not y.get("log"):
        return "no value is positive, so the scale is linear"
    low = too_low(groups, quantity, y)
    if not low:
        return ""
    kinds = set()
    for group in low:
        value = group.median(quantity)
        if value > 0:
            kinds.add("too small")
        else:
            kinds.add("zero" if value == 0 else "negative")
    verb = "is" if len(low) == 1 else "are"
    return f"{len(low)} of {len(groups)} points {verb} {' or '.join(sorted(kinds))}, off the log scale (▽)"


def low_marks(groups: Sequence[Group], quantity: str, x: ArrayLike, y: ArrayLike) -> list[Trace]:
    """Returns a triangle for each of the points that are `too_low`. `x` and `y` are their places."""
    if not groups:
        return []
    triangles = marks(x, y, "text", "", "triangle-down-open", size=10, hoverinfo="text")
    triangles["label"] = "off the log scale"
    triangles["hovertext"] = [cell_text(group.median(quantity)) for group in groups]
    triangles["links"] = [link(group) for group in groups]
    return [triangles]


def low_marks_along(groups: Sequence[Group], position: Position, quantity: str, y: Axis) -> list[Trace]:
    """Returns the `low_marks` along the bottom edge."""
    low = too_low(groups, quantity, y)
    return low_marks(low, quantity, [position(group) for group in low], [_height(y, _INSET)] * len(low))


def curves_for(series: Mapping[str, Scenario]) -> list[Curve]:
    """Returns a look for each series. Rules and methods keep their inks, and dashes tell equal inks apart.

    Other inks are used if all would have the same, or if the dashes would run out.
    """
    inks = [ink_of(scenario.method, scenario.mass_rule) for scenario in series.values()]
    if len(inks) > 1:
        most_alike = max(inks.count(ink) for ink in inks)
        if most_alike == len(inks) or most_alike > len(_DASHES):
            inks = [other_ink(k) for k in range(len(inks))]
    curves = []
    for k, name in enumerate(series):
        earlier_alike = inks[:k].count(inks[k])
        curves.append(Curve(name, inks[k], _DASHES[earlier_alike % len(_DASHES)]))
    return curves


def curve_traces(
    groups: Sequence[Group], position: Position, quantity: str, curve: Curve, y: Axis
) -> list[Trace]:
    """Returns a series' points, over the band between its quartiles and with rings for its warnings."""
    usable = [group for group in groups if group.completed]
    x = [position(group) for group in usable]
    low, middle, high = np.array([group.quartiles(quantity) for group in usable]).reshape(-1, 3).T
    places = middle
    if y.get("log"):
        bottom = _height(y, 0)
        low, high = np.maximum([low, high], bottom)
        places = np.where(middle < bottom, _height(y, _INSET), middle)
        middle = np.where(middle < bottom, np.nan, middle)

    traces = []
    if len(x) > 1 and (high > low).any():
        traces.append(band(x, low, high, curve.ink, groups=[curve.name]))
    links = [link(group) for group in usable]
    traces.append(line(x, middle, curve.ink, curve.name, mode="lines+markers", dash=curve.dash, links=links))
    return traces + warning_rings(usable, x, places)


def warning_rings(groups: Sequence[Group], x: ArrayLike, y: ArrayLike) -> list[Trace]:
    """Returns a ring around each point that has a run with a warning. `x` and `y` are the points' places."""
    chosen = [k for k, group in enumerate(groups) if group.warnings]
    if not chosen:
        return []
    warned = [groups[k] for k in chosen]
    rings = marks(np.take(x, chosen), np.take(y, chosen), "alert", "has a warning", "circle-open", size=14)
    rings["hovertext"] = [as_hover(_warning_of(group)) for group in warned]
    rings["links"] = [link(group) for group in warned]  # A ring takes the clicks that its point would get.
    return [rings]


def _warning_of(group: Group) -> str:
    if len(group.rows) == 1:
        return group.warnings[0]
    return f"In {len(group.warnings)} of {len(group.rows)} runs: {group.warnings[0]}"


def stop_marks(groups: Sequence[Group], position: Position, y: Axis) -> list[Trace]:
    """Returns a cross for each point with a run that stopped early.

    They lie along the top edge, since what those runs measured is not comparable.
    """
    stopped = [group for group in groups if group.stopped]
    if not stopped:
        return []
    x = [position(group) for group in stopped]
    crosses = marks(
        x, [_height(y, 1 - _INSET)] * len(x), "alert", "stopped early", "x", size=8, hoverinfo="text"
    )
    crosses["hovertext"] = [f"{group.stopped} of {len(group.rows)} runs stopped early" for group in stopped]
    crosses["links"] = [
        _link_to_first([row for row in each.rows if not is_completed(row)]) for each in stopped
    ]
    return [crosses]


def _height(y: Axis, share: float) -> float:
    """Returns the value at a share of the way up an axis."""
    bottom, top = y["range"]
    height = bottom + share * (top - bottom)
    return 10**height if y.get("log") else height


def _link_to_first(rows: Sequence[Row]) -> Link:
    """Returns the link that opens the member with the lowest number."""
    first = min(rows, key=lambda row: row["member"])
    return "?" + query_of(state_of(first["scenario"]))


def as_hover(text: str) -> str:
    """Returns a text in short lines, with nothing in it that Plotly would read as markup."""
    return "<br>".join(html.escape(part) for part in textwrap.wrap(text, _HOVER_COLUMNS))
