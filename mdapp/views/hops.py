"""Marks where a trajectory changed its surface, or tried to."""

from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.views.scene import Drawn, Scene
from mdapp.views.traces import Ink, Trace, marks

_MAX_MARKS = 200


class _Kind(NamedTuple):
    series: str  # This series of a run counts them.
    name: str
    ink: Ink
    symbol: str


_KINDS = (
    _Kind("hops", "hop", "text", "diamond"),
    _Kind("frustrated_hops", "frustrated hop", "alert", "triangle-down"),
)


def hop_marks(run: Drawn, x: Array, y: Array) -> list[Trace]:
    """Returns marks at the first record after each hop. `x` and `y` have the shape (records,)."""
    if not run.result.scenario.solver.method.hops:
        return []
    traces = []
    for kind in _KINDS:
        after = 1 + np.flatnonzero(np.diff(run.result.series(kind.series)))
        shown = after[:: 1 + len(after) // _MAX_MARKS]
        if len(shown):
            trace = marks(x[shown], y[shown], kind.ink, kind.name, kind.symbol, size=8)
            traces.append(trace | {"isPath": True, "groups": [run.label]})
    return traces


def hops_in_time(scene: Scene, run: Drawn, y: Array) -> list[Trace]:
    """Returns the marks of the hops on a series against time. `y` has the shape (records,)."""
    return hop_marks(run, run.result.t * scene.time_scale, y)
