"""What the panels of studies share. A point is the median of an ensemble, and a click opens its run."""

import html
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mdapp.inputs.specs import Choice
from mdapp.scenario import Scenario
from mdapp.scenario.links.query import query_of
from mdapp.scenario.links.writing import state_of
from mdapp.studies.ensembles import SUMMARY_NUMBERS, Group, Row, grouped, is_completed
from mdapp.views.axes import Axis, fitted_axis, log_axis
from mdapp.views.inks import ink_of, other_ink
from mdapp.views.labels import PE_TITLE, pretty
from mdapp.views.traces import Ink, Link, Trace, band, line, marks

SCALE = Choice(
    "s.axis", "Scale of the values", "", {"auto": "Auto scale", "linear": "Linear", "log": "Log"}, "auto"
)
WAITING = "Points appear here as their runs finish."
_DASHES = ("solid", "dash", "dot", "dashdot")
_HOVER_COLUMNS = 50

Position = Callable[[Group], float]  # It returns where a point lies along the horizontal axis.


class Curve(NamedTuple):
    """The name and the look of one series of points."""

    name: str
    ink: Ink
    dash: str


def link(group: Group) -> Link:
    """Returns the link that opens a point's first member."""
    return _link_to_first(group.rows)


def sorted_groups(rows: Sequence[Row], labels: Sequence[str]) -> list[Group]:
    """Returns the points, in the order of their labels."""
    return sorted(grouped(rows, labels), key=lambda group: group.labels)


def heading(quantity: str) -> str:
    """Returns a quantity's name at the start of a title."""
    words = _in_words(quantity)
    return words[0].upper() + words[1:]


def value_axis(quantity: str, values: ArrayLike, scale: str, span: float = 30) -> Axis:
    """Returns the axis for a quantity, on one of the scales of `SCALE`.

    The scale "auto" is logarithmic where the values are positive and differ by more than the factor `span`.
    """
    numbers = np.ravel(values)
    numbers = numbers[np.isfinite(numbers)]
    if scale == "auto":
        is_log = len(numbers) > 0 and numbers.min() > 0 and numbers.max() > span * numbers.min()
    else:
        is_log = scale == "log" and (numbers > 0).any()
    title = _in_words(quantity).replace("p_E", PE_TITLE)
    return log_axis(title, [numbers]) if is_log else fitted_axis(title, [numbers])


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


def curve_traces(groups: Sequence[Group], position: Position, quantity: str, curve: Curve) -> list[Trace]:
    """Returns a series' medians, over the band between its quartiles and with rings for its warnings."""
    usable = [group for group in groups if group.completed]
    x = [position(group) for group in usable]
    low, median, high = np.array([group.quartiles(quantity) for group in usable]).reshape(-1, 3).T
    traces = []
    if len(x) > 1 and (high > low).any():
        traces.append(band(x, low, high, curve.ink, groups=[curve.name]))
    links = [link(group) for group in usable]
    traces.append(line(x, median, curve.ink, curve.name, mode="lines+markers", dash=curve.dash, links=links))
    return traces + warning_rings(usable, x, median)


def warning_rings(groups: Sequence[Group], x: ArrayLike, y: ArrayLike) -> list[Trace]:
    """Returns a ring around each point that has a run with a warning. `x` and `y` are the points' places."""
    chosen = [k for k, group in enumerate(groups) if group.warnings]
    if not chosen:
        return []
    warned = [groups[k] for k in chosen]
    rings = marks(np.take(x, chosen), np.take(y, chosen), "alert", "has a warning", "circle-open", size=14)
    rings["hovertext"] = [_as_hover(group.warnings[0]) for group in warned]
    rings["links"] = [_link_to_first([row for row in group.completed if row["warnings"]]) for group in warned]
    return [rings]


def stop_marks(groups: Sequence[Group], position: Position, y: Axis) -> list[Trace]:
    """Returns a cross for each point with a run that stopped early.

    They lie along the top edge, since what those runs measured is not comparable.
    """
    stopped = [group for group in groups if group.stopped]
    if not stopped:
        return []
    bottom, top = y["range"]
    height = top - 0.03 * (top - bottom)
    if y.get("log"):
        height = 10**height
    x = [position(group) for group in stopped]
    crosses = marks(x, [height] * len(x), "alert", "stopped early", "x", size=8)
    crosses["hovertext"] = [f"{group.stopped} of {len(group.rows)} runs stopped early" for group in stopped]
    crosses["links"] = [
        _link_to_first([row for row in each.rows if not is_completed(row)]) for each in stopped
    ]
    return [crosses]


def _link_to_first(rows: Sequence[Row]) -> Link:
    """Returns the link that opens the member with the lowest number."""
    first = min(rows, key=lambda row: row["member"])
    return "?" + query_of(state_of(first["scenario"]))


def _as_hover(text: str) -> str:
    """Returns a text in short lines, with nothing in it that Plotly would read as markup."""
    return "<br>".join(html.escape(part) for part in textwrap.wrap(text, _HOVER_COLUMNS))


def _in_words(quantity: str) -> str:
    """Returns a quantity's name. It begins with a word, so that a heading changes the case of no symbol."""
    if quantity in SUMMARY_NUMBERS:
        return SUMMARY_NUMBERS[quantity]
    if quantity.startswith("final "):
        return quantity
    if population := re.fullmatch(r"(a?diabatic)(\d+)", quantity):
        basis, state = population.groups()
        return f"final population of {basis} state {state}"
    if component := re.fullmatch(r"([xp])\.(\d+)", quantity):
        letter, number = component.groups()
        vector = "position" if letter == "x" else "momentum"
        return f"final {vector} {number}"
    return f"time average of {pretty(quantity.removeprefix('mean '))}"
