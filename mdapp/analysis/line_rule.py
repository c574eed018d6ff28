"""A quadrature rule for the time that the nuclei spend at each place between two turning points.

It has Gauss panels in the angle of x = centre - radius cos(angle). The sine of that angle cancels the
infinite weight of the turning points.
"""

from __future__ import annotations

import numpy as np

from mdapp.arrays import Array
from mdapp.formulas.tape import Positions
from mdapp.landscape.region import Region

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_FIRST_PANELS = 512
_MOST_PANELS = 20_000
_NARROWEST_PANEL = 1e-13
_TOLERANCE = 1e-11  # This is for the time in one panel, as a share of the whole.

# The nuclei creep where their kinetic energy is below this many times its rounding error.
_CREEPING = 16
_SEPARATRIX_SHARE = 0.02  # They are on a separatrix if they creep for more than this share of the time.


def line_rule(region: Region) -> tuple[Positions, Array]:
    """Returns points of shape (n, 1), and weights of shape (n,) in proportion to the time spent at each."""
    noise = region.terrain.rounding + 4 * float(np.spacing(region.speeds.max() ** 2 / 2))
    x, kinetic, weights = _settled_nodes(region, noise)
    # On a separatrix the nuclei creep towards the top of the barrier for ever, so only that place counts.
    is_creeping = kinetic < _CREEPING * noise
    if weights[is_creeping].sum() > _SEPARATRIX_SHARE * weights.sum():
        weights = weights * is_creeping
    return x[:, None], weights


def _settled_nodes(region: Region, noise: float) -> Array:
    """Returns the position, the kinetic energy and the weight of each node, with shape (3, nodes).

    A panel is halved until its time is settled, since the nuclei linger over a barrier just below E.
    `noise` is the rounding error of the kinetic energy.
    """
    ends = region.turning_points()

    def nodes_of(starts: Array, width: float) -> Array:
        """Returns the same three for panels that begin at these angles, with shape (3, panels, nodes)."""
        angles = starts[:, None] + width * (_NODES + 1) / 2
        x = ends.mean() - np.ptp(ends) / 2 * np.cos(angles)
        # The turning points lie where lambda0 rounds to more than E, half a last digit above it.
        kinetic = np.fmax(-region.terrain.excess(x[..., None]), 0) + noise / 8
        weights = width * _WEIGHTS * np.sin(angles) / np.sqrt(kinetic)
        return np.array([x, kinetic, weights])

    width = np.pi / _FIRST_PANELS
    starts: Array = np.linspace(0, np.pi, _FIRST_PANELS, endpoint=False)
    _, _, weights = nodes_of(starts, width)
    times = weights.sum(axis=1)
    tolerance = _TOLERANCE * times.sum()

    settled = []
    while len(starts):
        width /= 2
        starts = np.column_stack([starts, starts + width]).ravel()
        halves = nodes_of(starts, width)
        _, kinetic, weights = halves

        # Each pair of halves is compared with the panel that it came from.
        change = np.abs(weights.reshape(len(times), -1).sum(axis=1) - times)
        rounding = (weights * noise / kinetic).reshape(len(times), -1).sum(axis=1)
        can_halve = width > _NARROWEST_PANEL and len(starts) < _MOST_PANELS
        is_unsettled = np.repeat(change > tolerance + rounding, 2) & can_halve

        settled.append(halves[:, ~is_unsettled].reshape(3, -1))
        starts = starts[is_unsettled]
        times = weights[is_unsettled].sum(axis=1)
    return np.hstack(settled)
