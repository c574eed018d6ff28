"""Marks where a trajectory changed its surface, or tried to."""

from __future__ import annotations

import numpy as np

from mdapp.models.base import Array
from mdapp.web.contract import Trace
from mdapp.web.panels.base import marks
from mdapp.web.panels.scene import Drawn, Scene

_KINDS = {"hops": ("text", "hop", "diamond"), "frustrated_hops": ("alert", "frustrated hop", "triangle-down")}
_MAX_MARKS = 200


def hop_marks(run: Drawn, x: Array, y: Array) -> list[Trace]:
    """At the first record after each. `x` and `y` have a value for each record."""
    if not run.result.scenario.solver.method.draw_start:
        return []
    traces = []
    for series, (ink, name, symbol) in _KINDS.items():
        after = 1 + np.flatnonzero(np.diff(run.result.series(series)))
        if len(after := after[:: 1 + len(after) // _MAX_MARKS]):
            traces.append(marks(x[after], y[after], ink, name, symbol, 8, isPath=True, groups=[run.label]))
    return traces


def hops_in_time(scene: Scene, run: Drawn, y: Array) -> list[Trace]:
    return hop_marks(run, run.result.t * scene.time_scale, y)
