"""Lays out the views that a browser shows, for print. The browser then draws the figure by itself.

The points of curves and shadings stay in the browser, since the layout does not depend on them. Such a trace
comes with a number as `meta`, by which assets/modules/publishing/printing.js puts its points back.
"""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from flask import Blueprint, Response, request

from mdapp.arrays import Array
from mdapp.inputs.errors import Code, InputError
from mdapp.views import style
from mdapp.views.panels import Panel
from mdapp.views.sheet.layout import laid_out
from mdapp.views.sheet.widths import width_in_cm

_Reader = Callable[[Any], Any]  # It returns the value to use, or raises a ValueError.

_MOST_PANELS = 26
_MOST_TRACES = 1000
_MOST_ATOMS = 200
_MOST_GRID_POINTS = 200
_LONGEST_TEXT = 2000
_LARGEST_NUMBER = 1e300
_SERIES = [f"series{k}{kind}" for k in range(len(style.SERIES)) for kind in ("", "-hollow")]


def add_route(files: Blueprint) -> None:
    @files.post("/files/figure")
    def lay_out() -> Response:
        try:
            asked = _REQUEST(json.loads(request.get_data()))
            width = width_in_cm(asked["width"])
            panels = [_with_arrays(panel) for panel in asked["panels"]]
            with np.errstate(all="ignore"):
                figure = laid_out(panels, width, asked["footnote"])
        except InputError:
            raise
        except (ValueError, LookupError, ArithmeticError, RecursionError):
            raise InputError("figure", "these views cannot be laid out", code=Code.MALFORMED) from None
        answer = _plain(figure | {"widthCm": width})
        return Response(json.dumps(answer), mimetype="application/json")


def _with_arrays(panel: Any) -> Panel:
    """Returns a panel whose traces have no points where the browser has kept them."""
    for trace in panel["traces"]:
        for letter in "xyz" if "type" in trace else "xy":
            trace.setdefault(letter, np.empty(0))
    whole: Panel = panel
    return whole


def _plain(value: Any) -> Any:
    """Returns a value as JSON can hold it, without empty arrays and with None for a gap."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if getattr(item, "size", 1)}
    if isinstance(value, list | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _such_that(is_right: Callable[[Any], bool]) -> _Reader:
    def read(value: Any) -> Any:
        if not is_right(value):
            raise ValueError
        return value

    return read


def _one_of(*options: str) -> _Reader:
    return _such_that(lambda value: value in options)


def _list_of(read_item: _Reader, most: int, least: int = 0) -> _Reader:
    read_list = _such_that(lambda value: isinstance(value, list) and least <= len(value) <= most)
    return lambda value: [read_item(item) for item in read_list(value)]


def _table_of(required: Mapping[str, _Reader], **optional: _Reader) -> _Reader:
    """Returns the reader of an object. It drops the keys that it does not know."""
    read_table = _such_that(lambda value: isinstance(value, dict) and required.keys() <= value.keys())
    readers = {**required, **optional}
    return lambda value: {
        key: readers[key](item) for key, item in read_table(value).items() if key in readers
    }


def _array_of(read_list: _Reader) -> Callable[[Any], Array]:
    return lambda value: np.array(read_list(value), float)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) <= _LARGEST_NUMBER


_TEXT = _such_that(lambda value: isinstance(value, str) and len(value) <= _LONGEST_TEXT)
_FLAG = _such_that(lambda value: isinstance(value, bool))
_NUMBER = _such_that(_is_number)
_GRID_LINE = _list_of(_such_that(lambda value: value is None or _is_number(value)), _MOST_GRID_POINTS)
_RADII = _list_of(_such_that(lambda value: _is_number(value) and value > style.STICK_WIDTH / 2), _MOST_ATOMS)
_ONE_FRAME = _array_of(_list_of(_list_of(_NUMBER, 3 * _MOST_ATOMS, least=3), most=1, least=1))

_AXIS = _table_of(
    {"title": _TEXT, "range": _list_of(_NUMBER, most=2, least=2)},
    log=_FLAG,
    reciprocal=_table_of({"title": _TEXT, "product": _NUMBER}),
)
_TRACE = _table_of(
    {"ink": _one_of(*_SERIES, *style.ROLES["light"], "scale"), "name": _TEXT},
    **dict.fromkeys(("label", "text", "scaleTitle"), _TEXT),
    **dict.fromkeys(("meta", "opacity", "x0", "dx", "y0", "dy", "zmin", "zmax"), _NUMBER),
    groups=_list_of(_TEXT, _MOST_TRACES),
    type=_one_of("heatmap", "surface"),
    mode=_one_of("lines", "markers", "lines+markers", "text"),
    fill=_one_of("toself", "none"),
    line=_table_of({"width": _NUMBER, "dash": _TEXT}),
    marker=_table_of({"symbol": _TEXT, "size": _NUMBER}),
    x=_array_of(_GRID_LINE),
    y=_array_of(_GRID_LINE),
    z=_array_of(_list_of(_GRID_LINE, _MOST_GRID_POINTS, least=2)),
)
_ATOMS = _table_of(
    {
        "labels": _list_of(_TEXT, _MOST_ATOMS),
        "colours": _list_of(_TEXT, _MOST_ATOMS),
        "ballRadii": _RADII,
        "covalentRadii": _RADII,
        "smooth": _such_that(lambda value: type(value) is int),
        "places": _ONE_FRAME,
        "excess": _ONE_FRAME,
    }
)
_PANEL = _table_of(
    {"title": _TEXT, "x": _AXIS, "y": _AXIS, "traces": _list_of(_TRACE, _MOST_TRACES)},
    remark=_TEXT,
    square=_FLAG,
    z=_table_of({"title": _TEXT}, eye=_list_of(_NUMBER, most=3, least=3)),
    atoms=_ATOMS,
)
_REQUEST = _table_of({"width": _TEXT, "footnote": _TEXT, "panels": _list_of(_PANEL, _MOST_PANELS, least=1)})
