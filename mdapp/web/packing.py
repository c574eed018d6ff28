"""Packs the arrays of panels and playbacks for the browser, where assets/modules/arrays.js reads them.

Each array gets as few bytes as still leave it far finer than a pixel.
"""

import base64
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from mdapp.arrays import Array
from mdapp.views.axes import Axis
from mdapp.views.motion import Atoms, Cloud, Dots, Film, Frames, Playback, Wave
from mdapp.views.panels import Panel
from mdapp.views.thinning import needed_points
from mdapp.views.traces import Trace
from mdapp.web import contract
from mdapp.web.contract import Packed

_Float = Literal["f8", "f4"]

_LARGEST_F4 = 1e37
_GREATEST_WHOLE = {"u1": 255, "u2": 65535}
_FULL_SHADE = _GREATEST_WHOLE["u1"]
# Four bytes are too coarse for values that span less than this share of their size, as in a zoom in time.
_NARROW = 0.01

# These are for previews.
_FEW_POINTS = 16
_INVISIBLE = 0.002  # A line may move by this share of its plot, which is about a pixel.
_LENGTHS_BEYOND = 4  # During a drag an axis holds still, and may be this much longer than its curves need.
_GAP = _GREATEST_WHOLE["u2"]


def packed_panels(panels: list[Panel] | None, is_preview: bool = False) -> list[contract.Panel] | None:
    """Returns the panels as a reply holds them. A preview is only sketched, and needs less."""
    if panels is None:
        return None
    pack = _sketched_panel if is_preview else _packed_panel
    return [pack(panel) for panel in panels]


def packed_playback(playback: Playback | None) -> contract.Playback | None:
    """Returns the playback as a reply holds it."""
    if playback is None:
        return None
    runs = [_packed_frames(frames) for frames in playback["runs"]]
    return cast(contract.Playback, {**playback, "runs": runs})


def packed(values: ArrayLike, kind: Literal["f8", "f4", "u2", "u1"] = "f4") -> Packed:
    """Returns an array of one or two dimensions in base 64."""
    array = np.asarray(values)
    if kind == "f4":
        array = np.minimum(np.maximum(array, -_LARGEST_F4), _LARGEST_F4)
    # This alphabet has no slash, which Dash would find and escape, slowly.
    text = base64.urlsafe_b64encode(array.astype(f"<{kind}").tobytes()).decode()
    if array.ndim > 1:
        return {"dtype": kind, "bdata": text, "columns": array.shape[1]}
    return {"dtype": kind, "bdata": text}


def quantised(values: Array, kind: Literal["u2", "u1"] = "u2") -> Packed:
    """Returns finite values as whole numbers, with the straight line that maps them back."""
    low = float(values.min())
    span = float(values.max()) - low or 1
    step = span / _GREATEST_WHOLE[kind]
    return packed(np.rint((values - low) / step), kind) | {"low": low, "step": step}


def _packed_panel(panel: Panel) -> contract.Panel:
    heights = _kind_for(panel["y"])
    sent: dict[str, Any] = {**panel, "traces": [_packed_trace(trace, heights) for trace in panel["traces"]]}
    if "film" in panel:
        sent["film"] = _packed_film(panel["film"], heights)
    if "atoms" in panel:
        sent["atoms"] = _packed_atoms(panel["atoms"])
    return cast(contract.Panel, sent)


def _kind_for(axis: Axis) -> _Float:
    """Returns the type for values along an axis. Total energies need the longer one."""
    is_narrow = not axis.get("log") and _length(axis) < _NARROW * abs(axis["range"][0])
    return "f8" if is_narrow else "f4"


def _sketched_panel(panel: Panel) -> contract.Panel:
    """Returns a panel with only what a drag draws anew, and that no finer than the screen."""
    traces = [_sketched_trace(trace, panel) for trace in panel["traces"] if "z" in trace or len(trace["x"])]
    sent = _packed_panel({**panel, "traces": [], "summary": ""})
    sent.pop("explanation", None)
    return sent | {"traces": traces}


def _sketched_trace(trace: Trace, panel: Panel) -> contract.Trace:
    if "z" in trace or len(trace["x"]) < _FEW_POINTS:
        return _packed_trace(trace, _kind_for(panel["y"]))
    x = _along_axis(trace["x"], panel["x"])
    y = _along_axis(trace["y"], panel["y"])
    is_against_time = panel["x"].get("time") or panel["x"].get("cursor")
    if trace["mode"] == "lines" and not is_against_time:  # A series in time is thin already.
        kept = needed_points(x / _length(panel["x"]), y / _length(panel["y"]), _INVISIBLE)
        x, y = x[kept], y[kept]
    sent = {key: value for key, value in trace.items() if key not in ("isDense", "hoverinfo", "label")}
    return cast(contract.Trace, sent | {"x": _coarse(x, panel["x"]), "y": _coarse(y, panel["y"])})


def _length(axis: Axis) -> float:
    low, high = axis["range"]
    return high - low


def _along_axis(values: Array, axis: Axis) -> Array:
    """Returns values as the axis's range has them, which may be as powers of ten."""
    if not axis.get("log"):
        return values
    with np.errstate(all="ignore"):
        return np.log10(values)


def _coarse(places: Array, axis: Axis) -> Packed:
    """Returns places along an axis in two bytes each. What lies very far outside the plot is moved closer."""
    low = axis["range"][0] - _LENGTHS_BEYOND * _length(axis)
    step = (1 + 2 * _LENGTHS_BEYOND) * _length(axis) / _GAP
    counts = np.minimum(np.maximum((places - low) / step + 0.5, 0), _GAP - 1)
    counts[np.isnan(counts)] = _GAP
    sent = packed(counts, "u2") | {"low": low, "step": step, "gap": _GAP}
    if axis.get("log"):
        sent["isLog"] = True
    return sent


def _packed_trace(trace: Trace, heights: _Float) -> contract.Trace:
    sent: dict[str, Any] = dict(trace)
    if sent.pop("isDense", False):
        sent.update(x=quantised(trace["x"]), y=quantised(trace["y"]))
    elif "z" not in trace:
        sent.update(x=packed(trace["x"], "f8" if _is_narrow(trace) else "f4"), y=packed(trace["y"], heights))
    elif trace["type"] == "surface":
        sent.update(x=packed(trace["x"]), y=packed(trace["y"]), z=packed(trace["z"]))
    elif trace["ink"] == "scale":
        sent.update(x=trace["x"].tolist(), y=trace["y"].tolist(), z=packed(trace["z"]))
    else:  # It is a shading.
        sent.update(z=packed(trace["z"] * _FULL_SHADE, "u1"), zmax=_FULL_SHADE)
    return cast(contract.Trace, sent)


def _is_narrow(trace: Trace) -> bool:
    """Whether an area, or a line that goes from left to right, lies far from x = 0 for its width."""
    x = trace["x"]
    if len(x) < 2:
        return False
    if trace.get("fill") == "toself":
        left, right = x.min(), x.max()
        return bool(right - left < _NARROW * max(abs(left), abs(right)))
    return bool(abs(x[-1] - x[0]) < _NARROW * abs(x[0]) and (np.diff(x) >= 0).all())


def _packed_atoms(atoms: Atoms) -> contract.Atoms:
    excess = atoms["excess"]
    arrays = {
        "t": packed(atoms["t"]),
        "places": quantised(atoms["places"]),
        "excess": None if excess is None else quantised(excess, "u1"),
    }
    return cast(contract.Atoms, {**atoms, **arrays})


def _packed_film(film: Film, heights: _Float) -> contract.Film:
    return {
        "frames": film["frames"],
        "still": film["still"],
        "waves": [_packed_wave(wave, heights) for wave in film["waves"]],
        "clouds": [_packed_cloud(cloud) for cloud in film["clouds"]],
        "dots": [_packed_dots(dots) for dots in film["dots"]],
    }


def _packed_wave(wave: Wave, heights: _Float) -> contract.Wave:
    return {
        "ink": wave["ink"],
        "name": wave["name"],
        "x": packed(wave["x"]),
        "base": packed(wave["base"], heights),
        "heights": quantised(wave["heights"], "u1"),
    }


def _packed_cloud(cloud: Cloud) -> contract.Cloud:
    shades = np.rint(_FULL_SHADE * cloud["z"])
    rows = shades.reshape(-1, shades.shape[-1])
    return cast(contract.Cloud, {**cloud, "z": packed(rows, "u1")})


def _packed_dots(dots: Dots) -> contract.Dots:
    hollow = dots["hollow"]
    return {
        "ink": dots["ink"],
        "name": dots["name"],
        "x": quantised(dots["x"]),
        "y": quantised(dots["y"]),
        "hollow": None if hollow is None else packed(hollow, "u1"),
    }


def _packed_frames(frames: Frames) -> contract.Frames:
    has_gaps = np.isnan(frames["x"]).any()
    pack_place = packed if has_gaps else quantised  # Whole numbers cannot hold a gap.
    log_mass = frames["logMass"]
    sent: contract.Frames = {
        "label": frames["label"],
        "ink": frames["ink"],
        "isPinned": frames.get("isPinned", False),
        "smooth": frames["smooth"],
        "t": packed(frames["t"]),
        "x": pack_place(frames["x"]),
        "y": pack_place(frames["y"]),
        "logPe": quantised(frames["logPe"]),
        "logMass": None if log_mass is None else quantised(log_mass),
        "state": [quantised(part, "u1") for part in frames["state"]],
        "ground": [quantised(part, "u1") for part in frames["ground"]],
    }
    if "p" in frames:
        sent["p"] = packed(frames["p"])
    return sent
