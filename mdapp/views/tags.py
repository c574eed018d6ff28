"""Names curves inside the plot, where that saves a legend or a dash is taken by something else."""

from collections.abc import Sequence

import numpy as np

from mdapp.arrays import Array
from mdapp.views.axes import Axis
from mdapp.views.traces import Trace, tag

_PLACES = np.linspace(0.9, 0.1, 17)  # A name may stand at these shares of the width. The first is preferred.
# These are shares of the plot, about as large as a short name.
_WIDTH = 0.14
_HEIGHT = 0.1
_LIFT = 0.008  # A name stands this far above its curve, which may be wide.
_BESIDE = np.array([-0.025, 0, 0.025])  # The curve is read at these distances from the middle of its name.
_STEEPNESS_PENALTY = 0.5


def tags(named: Sequence[Trace], others: Sequence[Trace], x: Axis, y: Axis) -> list[Trace]:
    """Returns the label of each curve in `named`, just above it and as clear of all the rest as can be.

    Both axes are linear, and each curve goes from left to right. One that is out of sight gets no label.
    """
    across = x["range"][0] + _PLACES * np.ptp(x["range"])
    under_names = across + _BESIDE[:, None] * np.ptp(x["range"])
    heights = np.array([_heights(curve, under_names, y).max(axis=0) for curve in (*named, *others)])
    found = []
    for k, curve in enumerate(named):
        merits = _merits(heights, k)
        if np.isnan(merits).all():
            continue
        best = int(np.nanargmax(merits))
        up = y["range"][0] + (heights[k, best] + _LIFT) * np.ptp(y["range"])
        ink = "muted" if curve["ink"] == "faint" else curve["ink"]
        found.append(tag(across[best], up, ink, curve["label"], groups=curve.get("groups", [])))

        # The names that follow keep clear of this one, as they would of a short curve.
        is_covered = np.abs(_PLACES - _PLACES[best]) < _WIDTH
        heights = np.vstack([heights, np.where(is_covered, heights[k, best] + _HEIGHT / 2, np.nan)])
    return found


def _heights(curve: Trace, across: Array, y: Axis) -> Array:
    """Returns a curve's height at each place, as a share of the plot. It is NaN beyond the curve's ends."""
    low, high = y["range"]
    values = np.interp(across, curve["x"], curve["y"], left=np.nan, right=np.nan)
    return np.asarray((values - low) / (high - low))


def _merits(heights: Array, k: int) -> Array:
    """Returns how well each place suits the name of curve `k`, or NaN where the name would leave the plot.

    `heights` has the shape (curves, places).
    """
    own = heights[k]
    middle_of_name = own + _HEIGHT / 2
    distances = np.abs(np.delete(heights, k, axis=0) - middle_of_name)
    clearance = np.fmin.reduce(distances, axis=0, initial=2 * _HEIGHT)
    steepness = np.nan_to_num(np.abs(np.gradient(own)))
    is_in_sight = (own >= 0) & (middle_of_name <= 1)
    return np.where(is_in_sight, clearance - _STEEPNESS_PENALTY * steepness, np.nan)
