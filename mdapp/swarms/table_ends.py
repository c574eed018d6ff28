"""Counts the members that go beyond the ends of their table, where it matters how the curves go on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.cautions import Caution
from mdapp.dynamics.physics import layout
from mdapp.runs import setup
from mdapp.runs.table_ends import turns, wording
from mdapp.runs.table_ends.gauge import Gauge, overshoots
from mdapp.scenario import Scenario
from mdapp.swarms.integration import Records

_FEW_MEMBERS = 0.005  # This share is well within the sampling error of a usual swarm.
_FAST_MEMBER = 2  # The fastest members outrun the scenario's own top speed by up to this factor.


class Outside(NamedTuple):
    """The members that went where the rule matters. Each counts with its weight."""

    members: float = 0.0
    starters: float = 0.0  # These were there from the start.
    overshoots: tuple[float, ...] = (0.0, 0.0)  # This is the farthest at each end.

    def joined(self, other: Outside) -> Outside:
        """Returns the count over the members of both."""
        farthest = wording.extremes_of(np.array([self.overshoots, other.overshoots]))
        return Outside(self.members + other.members, self.starters + other.starters, tuple(farthest.tolist()))


def count_outside(scenario: Scenario, gauge: Gauge, records: Records, populations: Array) -> Outside:
    """Looks at the records of a chunk, given the adiabatic populations, shape (states, times, members).

    `scenario` is the one that the members were run with.
    """
    sizes = np.abs(populations).transpose(1, 2, 0)
    totals = sizes.sum(axis=2, keepdims=True)
    felt = np.divide(sizes, totals, out=np.zeros_like(sizes), where=totals > 0)
    x = np.stack([records[layout.PHASE + k] for k in range(scenario.definition.dimensions)], axis=-1)
    if turns.has_turning_points(scenario):
        p = records[setup.shape_of(scenario).p]
        found = [_farthest_turns(scenario, x[..., 0], p, felt, direction) for direction in (-1, 1)]
        x = np.concatenate([x, [places[:, None] for places, _ in found]])
        felt = np.concatenate([felt, [shares for _, shares in found]])

    matters = gauge.matters(np.concatenate(x), np.concatenate(felt)).reshape(x.shape[:2])
    weights = totals[0, :, 0]
    return Outside(
        members=float(weights @ matters.any(axis=0)),
        starters=float(weights @ matters[0]),
        overshoots=tuple(wording.extremes_of(overshoots(scenario, x[matters])).tolist()),
    )


def _farthest_turns(
    scenario: Scenario, x: Array, p: Array, felt: Array, direction: int
) -> tuple[Array, Array]:
    """Returns each member's farthest turning point in a direction, and its populations there.

    `x` and `p` have the shape (times, members). A member that does not turn gives one of its records.
    """
    is_beside = turns.is_beside_turn(p, direction)
    chosen = np.where(is_beside, direction * x, -np.inf).argmax(axis=0), np.arange(x.shape[1])
    places = x[chosen]
    shares = felt[chosen]
    turned = is_beside.any(axis=0)
    way = direction * _FAST_MEMBER * turns.longest_way(scenario, scenario.t_end / (len(x) - 1))
    places[turned] = turns.turning_points(scenario, places[turned], p[chosen][turned], shares[turned], way)
    return places, shares


def beyond_table(scenario: Scenario, outside: Outside, members: int) -> tuple[Caution, ...]:
    """Returns the caution, if more than a few of so many members went where the rule matters."""
    if outside.members <= _FEW_MEMBERS * members:
        return ()
    subject = f"{wording.share_text(outside.members / members)} of the members go"
    advice = wording.START_INSIDE if outside.starters > outside.members / 2 else wording.LESS_MOTION
    return (wording.beyond_table(scenario, subject, np.array(outside.overshoots), advice),)
