"""Panels, axes and traces. A trace names an `ink`, and the browser picks its colour for the theme."""

from __future__ import annotations

import base64
import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from mdapp.arrays import Array
from mdapp.views.explanations import VIEWS
from mdapp.web.contract import Axis, AxisOptions, Packed, Panel, PanelOptions, Trace, TraceOptions


def packed(values: ArrayLike, kind: Literal["f8", "f4", "u2", "u1"] = "f4") -> Packed:
    """For assets/arrays.js. The alphabet has no slash, which Dash would find and escape, slowly."""
    array = np.asarray(values)
    if kind == "f4":
        array = np.minimum(np.maximum(array, -1e37), 1e37)
    data: Packed = {
        "dtype": kind,
        "bdata": base64.urlsafe_b64encode(array.astype(f"<{kind}").tobytes()).decode(),
    }
    return data | {"columns": array.shape[1]} if array.ndim > 1 else data


def quantised(values: Array, kind: Literal["u2", "u1"] = "u2") -> Packed:
    """Whole numbers and the line that maps them back: fewer bytes, and still far finer than a pixel."""
    low = float(values.min())
    step = (float(values.max()) - low or 1) / (256 ** int(kind[1]) - 1)
    return packed(np.rint((values - low) / step), kind) | {"low": low, "step": step}


def line(
    x: ArrayLike,
    y: ArrayLike,
    /,
    ink: str,
    name: str = "",
    *,
    width: float = 1.5,
    dash: str = "solid",
    **more: Unpack[TraceOptions],
) -> Trace:
    """With a name it enters the legend. Series inks also mark the line with a symbol of their own."""
    x = np.asarray(x, dtype=float)
    is_narrow = len(x) > 1 and abs(x[-1] - x[0]) < 0.01 * abs(x[0]) and bool((np.diff(x) >= 0).all())
    trace: Trace = {"x": packed(x, "f8" if is_narrow else "f4"), "y": packed(y), "ink": ink, "name": name}
    return {**trace, "mode": "lines", "line": {"width": width, "dash": dash}, **more}


def band(
    x: ArrayLike, low: ArrayLike, high: ArrayLike, ink: str, name: str = "", groups: Sequence[str] = ()
) -> Trace:
    outline = np.concatenate([x, np.flip(x)]), np.concatenate([high, np.flip(low)])
    trace = line(*outline, ink, name, width=0, fill="toself", hoverinfo="skip", groups=list(groups))
    is_narrow = np.ptp(outline[0]) < 0.01 * np.abs(x).max()
    return trace | {"x": packed(outline[0], "f8")} if is_narrow else trace


def marks(
    x: ArrayLike,
    y: ArrayLike,
    /,
    ink: str,
    name: str,
    symbol: str,
    size: float = 9,
    **more: Unpack[TraceOptions],
) -> Trace:
    return {**line(x, y, ink, name, mode="markers", marker={"symbol": symbol, "size": size}), **more}


def axis(title: str, low: float, high: float, **more: Unpack[AxisOptions]) -> Axis:
    return {"title": title, "range": [float(low), float(high)], **more}


def fitted_axis(
    title: str, values: Iterable[ArrayLike], pad: float = 0.06, **more: Unpack[AxisOptions]
) -> Axis:
    numbers = _finite(values)
    low, high = (numbers.min(), numbers.max()) if len(numbers) else (0.0, 1.0)
    margin = pad * (high - low) if high - low > 1e-12 * abs(high) else 0.1 * abs(high) or 1
    return axis(title, low - margin, high + margin, **more)


def log_axis(title: str, values: Iterable[ArrayLike], decades: float = 16) -> Axis:
    """Its range is in powers of ten, and covers at most `decades` down from the largest value."""
    numbers = _finite(values)
    numbers = numbers[numbers > 1e-30]
    low, high = (math.log10(numbers.min()), math.log10(numbers.max())) if len(numbers) else (-6, 0)
    low = max(low, high - decades)
    margin = max(0.06 * (high - low), (1.2 - (high - low)) / 2)
    return axis(title, low - margin, high + margin, log=True)


def percentile(values: Any, percent: float) -> float:
    """The nearest value, which is good enough for an axis and ten times quicker than NumPy's."""
    return float(np.sort(values)[round(percent / 100 * (len(values) - 1))])


def _finite(values: Iterable[ArrayLike]) -> Any:
    numbers = np.concatenate([np.empty(0), *(np.ravel(np.asarray(each, dtype=float)) for each in values)])
    return numbers[np.isfinite(numbers)]


def panel(
    name: str,
    title: str,
    summary: str,
    x: Axis,
    y: Axis,
    traces: list[Trace],
    about: str = "",
    **more: Unpack[PanelOptions],
) -> Panel:
    """`about` picks the explanation, where the name does not."""
    label, explanation = VIEWS.get(about or name.partition("-")[0], (title, ""))
    words: PanelOptions = {"label": label, "explanation": explanation}
    return {"id": name, "title": title, "summary": summary, "x": x, "y": y, "traces": traces, **words, **more}


def with_unit(quantity: str, unit: str) -> str:
    return f"{quantity} ({unit})" if unit else quantity


def pretty(formula: str) -> str:
    """A coordinate or an observable as a label."""
    for plain, typeset in (("^2", "²"), ("X1", "X₁"), ("X2", "X₂"), ("*", " ")):
        formula = formula.replace(plain, typeset)
    return formula
