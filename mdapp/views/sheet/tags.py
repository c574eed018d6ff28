"""Places the names that stand inside a printed plot, which is smaller than the one they were placed for."""

import math
from collections.abc import Sequence

from mdapp.views import style
from mdapp.views.axes import Axis
from mdapp.views.sheet import lettering
from mdapp.views.sheet.canvas import Box, Canvas
from mdapp.views.sheet.lettering import SMALL_TYPE
from mdapp.views.styling import colour
from mdapp.views.traces import Trace

_FEW_MARKS = 2  # A name keeps clear of a trace with up to so many, such as the start.
_HEIGHT = 13
_PADDING = 2
# A name may move by these many pixels to the right, and downwards. The shortest move is preferred.
_MOVES = sorted(
    ((right, down) for right in range(-60, 61, 6) for down in (0, -_HEIGHT, _HEIGHT + _PADDING)),
    key=lambda move: abs(move[0]) + 4 * abs(move[1]),
)


def add_tags(canvas: Canvas, traces: Sequence[Trace], x: Axis, y: Axis, frame: Box) -> None:
    """Writes each tag just above its point, or else as near as is inside the frame and clear of the rest."""
    taken = []
    for trace in traces:
        if trace.get("mode") == "markers" and len(trace["x"]) <= _FEW_MARKS:
            size = trace["marker"]["size"] if "marker" in trace else style.MARKER_SIZE
            marks = _pixels(trace, x, y, frame)
            taken += [Box(left - 0.7 * size, top - 0.7 * size, 1.4 * size, 1.4 * size) for left, top in marks]

    for trace in traces:
        if "text" not in trace:
            continue
        text = lettering.wrapped(trace["text"], math.inf)
        width = lettering.width_of("".join(text), SMALL_TYPE) + 2 * _PADDING
        for left, top in _pixels(trace, x, y, frame):
            wishes = [
                Box(left + right - width / 2, top + down - _HEIGHT, width, _HEIGHT) for right, down in _MOVES
            ]
            inside = [_moved_into(frame, box) for box in wishes]
            box = min(inside, key=lambda box: sum(_meet(box, other) for other in taken))
            taken.append(box)
            font = {"size": SMALL_TYPE, "color": colour(trace["ink"])}
            middle = box.left + width / 2, box.top + _HEIGHT / 2
            canvas.write(lettering.markup(text), *middle, xanchor="center", yanchor="middle", font=font)


def _pixels(trace: Trace, x: Axis, y: Axis, frame: Box) -> list[tuple[float, float]]:
    """Returns those of a trace's points that are in sight."""
    shares = [(_share(across, x), _share(up, y)) for across, up in zip(trace["x"], trace["y"], strict=True)]
    seen = [(across, up) for across, up in shares if 0 <= across <= 1 and 0 <= up <= 1]
    return [(frame.left + across * frame.width, frame.bottom - up * frame.height) for across, up in seen]


def _share(value: float, axis: Axis) -> float:
    low, high = axis["range"]
    if axis.get("log"):
        value = math.log10(value) if value > 0 else math.nan
    return float((value - low) / (high - low or 1))


def _moved_into(frame: Box, box: Box) -> Box:
    left = max(frame.left, min(box.left, frame.right - box.width))
    top = max(frame.top, min(box.top, frame.bottom - box.height))
    return box._replace(left=left, top=top)


def _meet(box: Box, other: Box) -> bool:
    return (
        box.left < other.right
        and other.left < box.right
        and box.top < other.bottom
        and other.top < box.bottom
    )
