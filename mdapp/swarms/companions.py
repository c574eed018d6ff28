"""Extra trajectories that give MASH's diabatic populations a finite variance.

In Mannouch and Richardson's estimator, J. Chem. Phys. 158, 104111 (2023), a start on one surface covers
half of the Bloch sphere. At the height z above the equator, it has the weight 2z in a mean of populations
and 2 in a mean of coherences. Members are drawn with the density 2z, so they count equally in populations.
In coherences they would need the weight 1/z, whose variance is infinite.

So that weight is capped at c. This leaves out 2(1 - cz) below z = 1/c, which adds up to 1/c. Companions are
drawn with that density, and count in coherences only. The sum estimates the same quantity without bias.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.dynamics.physics.surfaces import Draw
from mdapp.landscape.masks import Indices

_MEMBERS_PER_COMPANION = 8
_LARGEST_WEIGHT = 3.0  # With that many companions, this gives about the least variance.


class Weights(NamedTuple):
    """How the trajectories of a chunk count. The members come first, and then the companions."""

    values: Array  # These are as in a Draw, of shape (2, trajectories).
    hosts: Indices  # Each companion starts with the nuclei of this member, and is added to it.

    @property
    def members(self) -> int:
        """How many of the trajectories are members."""
        return self.values.shape[1] - len(self.hosts)

    def without_lost(self, has_finished: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], Weights]:
        """Returns which trajectories count, and their weights. A companion is lost with its host."""
        counts = has_finished.copy()
        counts[self.members :] &= has_finished[self.hosts]
        new_numbers = np.cumsum(counts) - 1
        hosts = new_numbers[self.hosts[counts[self.members :]]]
        return counts, Weights(self.values[:, counts], hosts)


def with_companions(draw: Draw, members: int, random: np.random.Generator) -> tuple[Draw, Indices]:
    """Returns the first members of a draw, followed by any companions that they need, and their hosts."""
    first = Draw(draw.amplitudes[:members], draw.surfaces[:members], draw.weights[:, :members])
    in_populations, in_coherences = draw.weights
    is_from_half_sphere = (in_populations == 1).all() and (in_coherences > 1).any()
    if not is_from_half_sphere:
        return first, np.arange(0)

    hosts = np.arange(0, members, _MEMBERS_PER_COMPANION)
    surfaces = first.surfaces[hosts]
    heights = (1 - np.sqrt(random.random(len(hosts)))) / _LARGEST_WEIGHT
    z = np.where(surfaces == 1, heights, -heights)
    # At the opposite azimuth, much of a companion's scatter cancels its host's.
    phases = -np.exp(1j * np.angle(first.amplitudes[hosts, 1]))
    amplitudes = np.column_stack([np.sqrt((1 - z) / 2), np.sqrt((1 + z) / 2) * phases])

    weights = np.zeros((2, len(hosts)))
    weights[1] = members / (len(hosts) * _LARGEST_WEIGHT)
    together = Draw(
        amplitudes=np.concatenate([first.amplitudes, amplitudes]),
        surfaces=np.concatenate([first.surfaces, surfaces]),
        weights=np.concatenate([np.minimum(first.weights, _LARGEST_WEIGHT), weights], axis=1),
    )
    return together, hosts
