"""The heat map of a sweep over two numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.display import cell_text
from mdapp.studies.ensembles import Group, statistics_name
from mdapp.views.axes import Axis
from mdapp.views.labels import PE_TITLE
from mdapp.views.panels import Panel, panel, picker_of
from mdapp.views.study_names import Named, digits_for
from mdapp.views.study_points import (
    SCALE,
    WAITING,
    as_hover,
    link,
    low_marks,
    remarks,
    scale_remark,
    statistics_remark,
    too_low,
    value_axis,
    warning_rings,
)
from mdapp.views.traces import Trace, marks


class Side(NamedTuple):
    """One of the two numbers that vary."""

    variable: Named
    axis: Axis
    values: Sequence[float]


def heat(groups: Sequence[Group], across: Side, up: Side, quantity: Named, scale: str) -> Panel:
    """Returns a quantity as coloured cells. The labels of each point are its values `across` and `up`."""
    values = [group.median(quantity.key) for group in groups]
    colours = value_axis(quantity, values, scale)
    low = too_low(groups, quantity.key, colours)
    cells = _cells(groups, across, up, quantity)
    cells["scaleTitle"] = colours["title"]
    notes = []
    if colours.get("log"):
        cells["z"] = np.log10(np.where(cells["z"] >= 10 ** colours["range"][0], cells["z"], np.nan))
        cells["scaleTitle"] = f"log₁₀ {colours['title']}"
        notes.append("the colours are powers of ten")
    if statistics_remark(groups):
        middle, _spread = statistics_name(groups)
        notes.append(middle)

    title = f"{quantity.heading} over {across.variable.symbol} and {up.variable.symbol}"
    return panel(
        "heat",
        title,
        summary=f"A heat map: {title}. The table below lists its cells.",
        x=_spanning(across.axis, cells["x"]),
        y=_spanning(up.axis, cells["y"]),
        traces=[
            cells,
            *low_marks(low, quantity.key, *_places(low)),
            *warning_rings(groups, *_places(groups)),
            *_stop_marks(groups),
        ],
        note="" if groups else WAITING,
        picker=picker_of(SCALE, scale),
        remark=remarks(*notes, scale_remark(groups, quantity.key, colours, scale)),
    )


def _cells(groups: Sequence[Group], across: Side, up: Side, quantity: Named) -> Trace:
    """Returns the cells, each with its link, and with its value as what the pointer reads."""
    z = np.full((len(up.values), len(across.values)), np.nan)
    links = [[""] * len(across.values) for _ in up.values]
    readings = [[""] * len(across.values) for _ in up.values]
    digits = digits_for([group.median(quantity.key) for group in groups])
    for group in groups:
        x, y = group.labels
        i = up.values.index(y)
        j = across.values.index(x)
        value = group.median(quantity.key)
        z[i, j] = value
        links[i][j] = link(group)
        lines = [across.variable.at(x), up.variable.at(y), f"{quantity.title}: {cell_text(value, digits)}"]
        readings[i][j] = "<br>".join(map(as_hover, lines)).replace("p_E", PE_TITLE)
    return {
        "type": "heatmap",
        "x": _edges(across.values, across.axis),
        "y": _edges(up.values, up.axis),
        "z": z,
        "ink": "scale",
        "name": "",
        "links": links,
        "hoverinfo": "text",
        "hovertext": readings,
        "hoverongaps": False,
    }


def _places(groups: Sequence[Group]) -> tuple[list[float], list[float]]:
    """Returns x and y of the cells' centres."""
    return [group.labels[0] for group in groups], [group.labels[1] for group in groups]


def _stop_marks(groups: Sequence[Group]) -> list[Trace]:
    """Returns a cross on each cell with a run that stopped early."""
    stopped = [group for group in groups if group.stopped]
    if not stopped:
        return []
    links = [link(group) for group in stopped]
    return [marks(*_places(stopped), "alert", "a run stopped early", "x", size=9, links=links)]


def _edges(centres: Sequence[float], along: Axis) -> Array:
    """Returns the edges of the cells, which lie halfway between their centres as the axis shows them."""
    places = np.log(centres) if along.get("log") else np.array(centres, dtype=float)
    if len(places) > 1:
        padded = np.pad(places, 1, "reflect", reflect_type="odd")
    else:
        padded = places + np.array([-1, 0, 1])
    edges = (padded[1:] + padded[:-1]) / 2
    return np.exp(edges) if along.get("log") else edges


def _spanning(along: Axis, edges: Array) -> Axis:
    """Returns the axis from the first edge to the last."""
    places = np.log10(edges) if along.get("log") else edges
    return along | {"range": places[[0, -1]].tolist()}
