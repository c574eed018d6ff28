"""The title and the defaults of a model whose formulas call the curves of a table."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TypeVar

import numpy as np

from mdapp.arrays import Array
from mdapp.models.curves.coarseness import coarseness_cautions
from mdapp.models.curves.converted import Curves
from mdapp.models.curves.outliers import outlier_cautions
from mdapp.models.curves.start import USUAL_MASS, Start, usual_start
from mdapp.models.potential import Potential

TITLE = "Your own curves"
_SHORTEST_DURATION = 0.1  # This and the next are the slider's ends, in usual durations.
_LONGEST_DURATION = 30
_ENERGY_RANGE = 4  # The slider reaches this many times the usual energy above the bottom.
_WIDTHS = (0.001, 0.1)  # as shares of the table's length

_Model = TypeVar("_Model", bound=Potential)


def suited_to_table(model: _Model, curves: Curves) -> _Model:
    """Returns a typed model with the defaults that suit its table."""
    system = model.system
    masses = (USUAL_MASS / system.size("mass"),) * model.dimensions if system else None
    probe, arguments = _probed_arguments(model)
    if not len(arguments) and not model.is_table_itself:  # The formulas call no curve.
        return replace(model, masses=masses)

    # V11(x - a) is read at no coordinate. The first one then gets the start, as if a were 0.
    axes = np.flatnonzero(np.isin(probe, arguments)).tolist()
    axis = axes[0] if axes else None
    start = usual_start(curves, system)
    x0 = list(model.x0)
    x0[axis or 0] = start.x
    t_end = start.duration(system, USUAL_MASS)
    sliders = {"t_end": (_SHORTEST_DURATION * t_end, _LONGEST_DURATION * t_end), "x0": model.sliders["x0"]}
    if model.dimensions == 1:
        sliders |= _sliders_along_table(curves, start)
    return replace(
        model,
        title=TITLE,
        x0=tuple(x0),
        masses=masses,
        t_end=t_end,
        sliders=sliders,
        cautions=outlier_cautions(curves.table) + coarseness_cautions(curves),
        table_start=start,
        table_axis=axis,
    )


def _probed_arguments(model: Potential) -> tuple[Array, Array]:
    """Returns a point, and the arguments at which the formulas read curves there."""
    # These values are unlike each other, so no other argument equals a coordinate by chance.
    probe = np.sqrt(np.arange(model.dimensions + len(model.parameters)) + math.e)
    x = probe[: model.dimensions]
    return x, model.formulas.curve_arguments(x, probe[model.dimensions :].tolist())


def _sliders_along_table(curves: Curves, start: Start) -> dict[str, tuple[float, float]]:
    first, last = curves.ends
    bottom = float(curves.levels[0].min())
    narrowest, widest = (float(f"{share * (last - first):.1g}") for share in _WIDTHS)
    return {
        "x0": (first, last),
        "energy": (bottom, bottom + _ENERGY_RANGE * start.energy_above_bottom),
        "widths": (narrowest, widest),
    }
