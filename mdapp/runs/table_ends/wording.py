"""The caution about going beyond a table's ends, in the same words for every kind of result."""

from __future__ import annotations

import math

import numpy as np

from mdapp.arrays import Array
from mdapp.cautions import Caution, Doubt, short
from mdapp.scenario import Scenario

LESS_MOTION = "less energy or a shorter t_end"
START_INSIDE = "a start further inside the table"


def extremes_of(overshoots: Array) -> Array:
    """Returns the farthest overshoot at the first and at the last end, shape (2,), or zero for none."""
    return np.array([overshoots.min(initial=0), overshoots.max(initial=0)])


def share_text(share: float) -> str:
    """Returns a probability as a percentage with two digits."""
    return f"{float(f'{100 * min(share, 1):.2g}'):g} %"


def beyond_table(scenario: Scenario, subject: str, overshoots: Array, advice: str) -> Caution:
    """Returns the caution.

    Args:
        scenario: Its model has a table.
        subject: The words that begin the text, such as "The run goes".
        overshoots: Those of the places where the rule matters; see `gauge.overshoots`.
        advice: What to try, other than a longer table.
    """
    model = scenario.definition
    assert model.curves
    unit = f" {model.units.length}" if model.system and model.units.length else ""
    places = []
    additions = []
    sides = zip(model.curves.ends, extremes_of(overshoots), ("first", "last"), ("down", "up"), strict=True)
    for end, overshoot, which, way in sides:
        if overshoot:
            places.append(
                f"up to {short(abs(overshoot))}{unit} beyond the table's {which} point at {end:.5g}{unit}"
            )
            additions.append(f"{way} to {_rounded_outwards(end, overshoot):g}{unit}")
    return Caution(
        code=Doubt.BEYOND_TABLE,
        place="curves",
        title="Beyond the table",
        text=(
            f"{subject} {', and '.join(places)}. The curves are not flat there, so the result rests on "
            f"a guess at how they go on. Add points {' and '.join(additions)}, or try {advice}."
        ),
    )


def _rounded_outwards(end: float, overshoot: float) -> float:
    """Returns a round place a little beyond the farthest one."""
    decimals = -math.floor(math.log10(abs(overshoot) / 2))
    outwards = math.ceil if overshoot > 0 else math.floor
    return float(outwards((end + overshoot) * 10.0**decimals) / 10.0**decimals)
