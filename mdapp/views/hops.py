"""Marks where a trajectory changed its surface, or tried to."""

from __future__ import annotations

import numpy as np

from mdapp.arrays import Array
from mdapp.views.base import marks
from mdapp.views.scene import Drawn, Scene
from mdapp.web.contract import Trace

_KINDS = {"hops": ("text", "hop", "diamond"), "frustrated_hops": ("alert", "frustrated hop", "triangle-down")}
_MAX_MARKS = 200


def hop_marks(run: Drawn, x: Array, y: Array) -> list[Trace]:
    """At the first record after each. `x` and `y` have a value for each record."""
    if not run.result.scenario.solver.method.hops:
        return []
    traces = []
    for series, (ink, name, symbol) in _KINDS.items():
        after = 1 + np.flatnonzero(np.diff(run.result.series(series)))
        if len(after := after[:: 1 + len(after) // _MAX_MARKS]):
            traces.append(marks(x[after], y[after], ink, name, symbol, 8, isPath=True, groups=[run.label]))
    return traces


def hops_in_time(scene: Scene, run: Drawn, y: Array) -> list[Trace]:
    return hop_marks(run, run.result.t * scene.time_scale, y)
