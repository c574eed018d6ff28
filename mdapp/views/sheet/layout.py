"""Lays panels out in rows, each below its title, its remark and its legend."""

import math
import string
from collections.abc import Sequence

from mdapp.views.motion import Atoms
from mdapp.views.panels import Panel
from mdapp.views.sheet import ballstick, frames, legends, lettering, meshes
from mdapp.views.sheet.canvas import Box, Canvas
from mdapp.views.sheet.lettering import SMALL_TYPE
from mdapp.views.sheet.widths import PIXELS_PER_CM
from mdapp.views.styling import Plotly, styled, styled_scene
from mdapp.views.traces import Trace

_SCREEN_WIDTH = 700  # A figure for a screen is laid out for this, and then stretched.
_SCREEN_PLOT_HEIGHT = 240
_SCREEN_LEFT_MARGIN = 60  # A zoom makes labels longer.
_LEAST_COLUMN_WIDTH = 7.2 * PIXELS_PER_CM
_PAGE_HEIGHT = 23 * PIXELS_PER_CM  # Plots get flatter to keep a figure within this.
_MOST_COLUMNS = 3
_LEAST_PLOT_HEIGHT = 96
_MOST_PLOT_HEIGHT = 380
_PLOT_SHAPE = 0.52  # A plot's height is this share of its column's width.
_PICTURE_STRETCH = 1.35  # Maps, molecules and surfaces are this much higher than other plots.
_SCENE_SHAPE = 0.8  # A 3D plot that is higher for its width crops the titles at its sides.
_USUAL_FOOT = 40  # An axis takes about this much below its plot.
_EDGE = 3
_GUTTER = 12
_ROW_GAP = 7
_HEAD_GAP = 10  # The label of the highest tick may reach into it.
_BOLD_WIDENING = 1.1
_MOST_FITS = 4


def laid_out(panels: Sequence[Panel], width_cm: float | None = None, footnote: str = "") -> Plotly:
    """Returns the `data` and the `layout` of a figure that is printed at this width, or else for a screen."""
    is_printed = width_cm is not None
    width = round(width_cm * PIXELS_PER_CM) if width_cm else _SCREEN_WIDTH
    columns = _column_count(len(panels), width)
    room = (width - 2 * _EDGE - (columns - 1) * _GUTTER) / columns
    cards = _cards(panels, room, is_printed)
    rows = [_Row(cards[first : first + columns]) for first in range(0, len(cards), columns)]

    plot_height = _printed_plot_height(rows, room) if is_printed else _SCREEN_PLOT_HEIGHT
    for row in rows:
        for card in row.cards:
            card.height = row.stretch * plot_height
    for column in range(columns):
        _fit_margins(cards[column::columns], room, least_left=0 if is_printed else _SCREEN_LEFT_MARGIN)

    notes = lettering.wrapped(footnote, width - 2 * _EDGE, SMALL_TYPE)
    height = 2 * _EDGE + sum(row.height for row in rows) + lettering.height_of(notes, SMALL_TYPE)
    canvas = Canvas(width, math.ceil(height), is_printed)
    top = float(_EDGE)
    time_axes = []
    for row in rows:
        for column, card in enumerate(row.cards):
            axis = card.draw(canvas, _EDGE + column * (room + _GUTTER), top, row.head)
            if axis and card.panel["x"].get("time") and not is_printed:
                time_axes.append(axis)
        top += row.height
    for axis in time_axes[1:]:
        canvas.layout[f"xaxis{axis[1:]}"]["matches"] = time_axes[0]
    if notes:
        canvas.write(lettering.markup(notes), _EDGE, top, SMALL_TYPE)
    return {"data": canvas.data, "layout": canvas.layout}


def _column_count(panel_count: int, width: float) -> int:
    """Returns as few columns as give the least rows that the width allows."""
    most = max(1, min(int(width / _LEAST_COLUMN_WIDTH), _MOST_COLUMNS))
    return math.ceil(panel_count / math.ceil(panel_count / most))


class _Card:
    """A panel in a column of a known width.

    Attributes:
        head: The height of its title, its remark and its legend.
        height: That of its plot.
        margins: The room around its plot.
    """

    def __init__(self, panel: Panel, traces: list[Trace], prefix: str, room: float) -> None:
        self.panel = panel
        self.has_frame = not (panel.get("note") or "atoms" in panel or "z" in panel)
        self.height = 0.0
        self.margins = frames.Margins(0, 0, _USUAL_FOOT)
        self._room = room
        self._traces = [] if panel.get("note") else legends.with_swatches(traces)
        self._title = lettering.wrapped(prefix + _title(panel), room / _BOLD_WIDENING)
        self._remark = lettering.wrapped(panel.get("note") or _remark(panel), room, SMALL_TYPE)
        self._legend = legends.legend_lines(self._traces, room)
        words = lettering.height_of(self._title) + lettering.height_of(self._remark, SMALL_TYPE)
        self.head = words + sum(map(legends.height_of, self._legend)) + _HEAD_GAP

    def draw(self, canvas: Canvas, left: float, top: float, head: float) -> str | None:
        """Draws the card with its plot `head` below its top. Returns the name of any frame's x axis."""
        traces = self._draw_head(canvas, left, top)
        panel = self.panel
        if panel.get("note"):
            return None
        if self.has_frame:
            width = self._room - self.margins.left - self.margins.right
            box = Box(left + self.margins.left, top + head, width, self.height)
            return frames.add_frame(canvas, panel, traces, box)

        box = Box(left, top + self.head, self._room, head - self.head + self.height + _USUAL_FOOT)
        if "atoms" in panel:
            _add_atoms(canvas, panel["atoms"], box)
        elif canvas.is_printed:
            meshes.add_meshes(canvas, panel, [trace for trace in traces if trace["type"] == "scatter"], box)
        else:
            box = box._replace(height=min(box.height, _SCENE_SHAPE * box.width))
            scene = f"scene{canvas.next_suffix()}"
            canvas.layout[scene] = styled_scene(panel) | {"domain": canvas.domain(box)}
            canvas.data += [each | {"scene": scene} if each["type"] == "surface" else each for each in traces]
        return None

    def _draw_head(self, canvas: Canvas, left: float, top: float) -> list[Plotly]:
        """Draws the words above the plot, and returns the traces, each in its legend."""
        canvas.write(f"<b>{lettering.markup(self._title)}</b>", left, top)
        top += lettering.height_of(self._title)
        if self._remark:
            canvas.write(lettering.markup(self._remark), left, top, SMALL_TYPE)
            top += lettering.height_of(self._remark, SMALL_TYPE)

        traces = [_for_figure(trace, self.panel) for trace in self._traces]
        if canvas.is_printed:
            traces = [_with_every_point(trace) for trace in traces]
        for line in self._legend:
            height = legends.height_of(line)
            legend = canvas.add_legend(left, top + height / 2 + 1)
            for place, name in line:
                listed = {
                    "name": canvas.legible(lettering.markup(name)),
                    "showlegend": True,
                    "legend": legend,
                }
                traces[place] |= listed
            top += height
        return traces


class _Row:
    """Cards side by side, whose plots begin at one height."""

    def __init__(self, cards: list[_Card]) -> None:
        self.cards = cards
        self.head = max(card.head for card in cards)
        plots = [card for card in cards if not card.panel.get("note")]
        has_picture = any(card.panel.get("square") or not card.has_frame for card in plots)
        self.stretch = _PICTURE_STRETCH if has_picture else float(bool(plots))

    @property
    def height(self) -> float:
        return self.head + max(card.height + card.margins.bottom for card in self.cards) + _ROW_GAP


def _cards(panels: Sequence[Panel], room: float, is_printed: bool) -> list[_Card]:
    """Returns the cards. In print, several have letters for a caption to refer to."""
    cards = []
    named: set[str] = set()
    for k, panel in enumerate(panels):
        traces = legends.with_labels_named(panel["traces"], named) if is_printed else panel["traces"]
        has_letter = is_printed and 1 < len(panels) <= len(string.ascii_lowercase)
        prefix = f"({string.ascii_lowercase[k]}) " if has_letter else ""
        cards.append(_Card(panel, traces, prefix, room))
    return cards


def _printed_plot_height(rows: Sequence[_Row], room: float) -> float:
    """Returns the height of a usual plot. The rows have no plots yet."""
    page_height = max(_PAGE_HEIGHT, len(rows[0].cards) * room)
    spare = page_height - 2 * _EDGE - sum(row.height for row in rows)
    on_one_page = spare / (sum(row.stretch for row in rows) or 1)
    return max(_LEAST_PLOT_HEIGHT, min(_PLOT_SHAPE * room, _MOST_PLOT_HEIGHT, on_one_page))


def _fit_margins(column: Sequence[_Card], room: float, least_left: float) -> None:
    """Gives the frames of a column their margins, and one left edge.

    The ticks follow a plot's width, which follows the ticks, so the margins grow until they suffice.
    """
    framed = [card for card in column if card.has_frame]
    for _ in range(_MOST_FITS):
        for card in framed:
            width = room - card.margins.left - card.margins.right
            left, right, bottom = frames.margins_of(card.panel, width, card.height)
            left = min(max(left, least_left, *(other.margins.left for other in framed)), room / 2)
            right = min(max(right, card.margins.right), room / 3)
            card.margins = frames.Margins(left, right, bottom)


def _add_atoms(canvas: Canvas, atoms: Atoms, box: Box) -> None:
    across, up = ballstick.ranges(atoms).tolist()
    hidden = {"visible": False}
    x, y = canvas.add_plot(box, hidden | {"range": across}, hidden | {"range": up}, ballstick.tracks(atoms))
    canvas.layout[f"yaxis{y[1:]}"]["scaleanchor"] = x
    scale = min(box.width / (across[1] - across[0]), box.height / (up[1] - up[0]))
    canvas.layout["shapes"] += [shape | {"xref": x, "yref": y} for shape in ballstick.shapes(atoms, scale)]


def _for_figure(trace: Trace, panel: Panel) -> Plotly:
    """Returns a trace as the dashboard styles it, outside of any legend."""
    plotly = {"type": "scatter"} | styled(trace, panel) | {"showlegend": False}
    if trace["name"]:
        plotly["name"] = lettering.markup([trace["name"]])
    if "scaleTitle" in trace:
        plotly["zmin"], plotly["zmax"] = frames.colour_range(trace)
    if "type" not in trace and not len(trace["x"]):  # Plotly would leave it out of the legend.
        plotly |= {"x": [None], "y": [None]}
    return plotly


def _with_every_point(trace: Plotly) -> Plotly:
    """Keeps Plotly from straightening a line by a screen's pixel, which shows as corners in print."""
    if trace["type"] != "scatter" or "line" not in trace:
        return trace
    return trace | {"line": trace["line"] | {"simplify": False}}


def _title(panel: Panel) -> str:
    """Returns a panel's title. Where the dashboard ends it with a menu of observables, it names the one."""
    picker = panel.get("picker")
    if picker and picker["key"] == "observable":
        return f"{panel['title']} {picker['options'][picker['value']]}"
    return panel["title"]


def _remark(panel: Panel) -> str:
    remark = panel.get("remark", "")
    if "atoms" in panel and len(panel["atoms"]["places"]) > 1:
        return f"{ballstick.REMARK} {remark}"
    return remark
