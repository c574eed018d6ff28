"""The curves of pinned comparisons. Each pin adds at most two to a plot, so that it stays readable."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.views.inks import OTHERS
from mdapp.views.labels import EXACT, label_of
from mdapp.views.style import LEAD_WIDTH, PINNED_OPACITY, THIN_WIDTH
from mdapp.views.traces import Ink, LineStyle, Trace, dash_of, line

_ROUND_OFF = 1e-9  # Curves that differ by less are the same.


class Shares(NamedTuple):
    """One method's populations against time, or its outcomes against the momentum."""

    x: Array  # Shape (points,).
    values: Array  # Shape (points, states), or (points, sides, states).

    def equals(self, other: "Shares") -> bool:
        if self.values.shape != other.values.shape:
            return False
        return np.allclose(self.x, other.x) and np.allclose(
            self.values, other.values, rtol=0, atol=_ROUND_OFF
        )


class PinnedCurve(NamedTuple):
    """One method of a pin, as it is drawn."""

    label: str
    ink: Ink
    style: LineStyle
    shares: Shares

    def line(self, y: Array, *, in_legend: bool = True, dash: str = "", state: str = "") -> Trace:
        """Returns the line through these values. A `state` is named if the plot may have several."""
        trace = line(
            self.shares.x,
            y,
            self.ink,
            self.label if in_legend else "",
            width=self.style["width"],
            dash=dash or self.style["dash"],
            groups=[self.label],
            opacity=PINNED_OPACITY,
        )
        if state:
            trace |= {"label": f"{self.label}, {state}", "groups": [state, self.label]}
        return trace


def curves_of_pin(
    label: str,
    place: int,
    pinned: Mapping[str, Shares],
    shown: Mapping[str, Shares],
    *,
    only_one: bool = False,
) -> list[PinnedCurve]:
    """Returns a pin's exact curve, and its first swarm that is not on the screen already.

    Args:
        label: What the pin is called.
        place: Its place among the pins, which decides its ink and its dash.
        pinned: Its curves by method, with the exact one first.
        shown: The page's own curves by method.
        only_one: Whether the plot has room for just one curve of each pin.
    """
    differing = [
        method for method in pinned if not (method in shown and pinned[method].equals(shown[method]))
    ]
    swarms = [method for method in differing if method != EXACT]
    swarms.sort(key=lambda method: method not in shown)  # So the page's methods choose which is drawn.
    exact = [EXACT] if EXACT in differing else []
    methods = [*exact, *swarms[:1]] or list(pinned)[:1]
    if only_one:
        methods = methods[:1]
    return [
        PinnedCurve(f"{label} ({label_of(method)})", OTHERS[place], _style(method, place), pinned[method])
        for method in methods
    ]


def _style(method: str, place: int) -> LineStyle:
    if method == EXACT:
        return {"width": LEAD_WIDTH, "dash": dash_of(2 + place)}
    return {"width": THIN_WIDTH, "dash": "dot"}
