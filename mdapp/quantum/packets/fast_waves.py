"""The fast waves of an adiabatic start that turns abruptly at a weak crossing.

Their weight is small, but the work goes as the cube of the highest wave number. So the fastest are left
out, as far as the aim for the error allows, and the mesh is made coarser as the others leave the box.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.quantum.packets.mesh import TRUSTED, Mesh, Wave, carried, marginals, spectrum_of, squares, wave_of

_TAPER = 0.3  # The spectrum fades out over this share of the wave numbers that are kept.
_COARSER = 0.7  # An axis keeps this share of its points when the fastest waves have left.


class Smoothing(NamedTuple):
    """How the fastest waves are taken out of a start. The arrays have shape (coordinates,)."""

    spacings: Array  # These resolve the start as it is.
    kept: Array  # Up to these wave numbers nothing is changed.
    left_out: float  # This is the weight of what is taken out.
    left_out_speeds: Array  # This is that weight times its mean square speed.

    def resolving(self, mesh: Mesh) -> Mesh:
        """Returns the same box, with cells that resolve the start as it is."""
        factors = np.maximum(mesh.spacings / self.spacings, 1)
        return Mesh(tuple(axis.finer(factor) for axis, factor in zip(mesh.axes, factors, strict=True)))

    def smoothed(self, wave: Wave, resolving: Mesh, mesh: Mesh) -> Wave:
        """Takes a wave from the resolving mesh to the other, without its fastest waves."""
        spectrum = spectrum_of(wave) * _fading(resolving, self.kept)
        return wave_of(carried(spectrum, resolving, mesh))


def smoothing_of(spectrum: Wave, mesh: Mesh, masses: Array, *, least: Array, allowed: float) -> Smoothing:
    """Returns the smoothing that takes out at most the `allowed` weight, and keeps `least` wave numbers."""
    weights = squares(spectrum).astype(float)
    kept = least.copy()
    for index, (axis, in_k) in enumerate(zip(mesh.axes, marginals(weights), strict=True)):
        fastest_first = np.argsort(-np.abs(axis.k))
        first_kept = in_k[fastest_first].cumsum().searchsorted(allowed / len(mesh.axes))
        kept[index] = max(kept[index], abs(axis.k[fastest_first[first_kept]]))

    lost = weights * (1 - _fading(mesh, kept) ** 2)
    along_axes = zip(mesh.axes, marginals(lost), masses, strict=True)
    speeds = np.array([in_k @ (axis.k / mass) ** 2 for axis, in_k, mass in along_axes])
    return Smoothing(mesh.spacings, kept, float(lost.sum()), speeds)


def _fading(mesh: Mesh, kept: Array) -> Array:
    """Returns factors that fall smoothly from 1 to 0 beyond the kept wave numbers, of shape (*sizes,)."""
    factors = np.ones(())
    for axis, top in zip(mesh.axes, kept, strict=True):
        depth = ((np.abs(axis.k) / top - 1) / _TAPER).clip(0, 1)
        factors = np.multiply.outer(factors, np.cos(np.pi / 2 * depth) ** 2)
    return factors


def coarser_mesh(spectrum: Wave, mesh: Mesh, *, least: float, negligible: float) -> Mesh | None:
    """Returns a coarser mesh in 1D, if it holds all but a negligible weight, and the `least` wave number."""
    (axis,) = mesh.axes
    coarser = axis.finer(_COARSER)
    held = TRUSTED * coarser.top_wave_number
    if held < least or squares(spectrum[:, np.abs(axis.k) > held]).sum() > negligible:
        return None
    return Mesh((coarser,))
