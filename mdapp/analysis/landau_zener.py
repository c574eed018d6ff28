"""One passage through an avoided crossing at constant speed: i phi' = sqrt(M) [[Pt, d], [d, -Pt]] phi."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array

_SAMPLES = 1000


class Passage(NamedTuple):
    t: Array
    first: Array  # |phi1|^2
    excited: Array  # the population of the upper eigenstate
    coherence: Array  # 2 Re(conj(phi1) phi2)


def probability(delta: float, speed: float, mass: float) -> float:
    """Of staying in the first basis state, which is to jump across the gap."""
    return math.exp(-math.pi * delta**2 * math.sqrt(mass) / speed)


def matching_epsilon(delta: float, speed: float, mass: float) -> float:
    """The epsilon at which the adaptive rule, with gamma = 4, picks this mass at the gap 2 delta."""
    return speed / (4 * delta**2 * math.sqrt(mass))


def passage(delta: float, speed: float, mass: float) -> Passage:
    """From the ground state long before the crossing, by a fourth-order Magnus method."""
    unit = math.sqrt(math.sqrt(mass) * speed)  # in s = unit t, only the coupling g remains
    g = delta * math.sqrt(mass) / unit
    reach = max(15.0, 3 * g)
    stride = max(8, math.ceil(2 * reach**2 / _SAMPLES))
    s, h = np.linspace(-reach, reach, stride * _SAMPLES + 1, retstep=True)
    x, y, z = g * h, g * h**3 / 6, (s[:-1] + h / 2) * h
    angle = np.sqrt(x * x + y * y + z * z)
    sinc = np.sinc(angle / np.pi)
    # Each step is [[a, -conj(b)], [b, conj(a)]]; doubling gives all their running products.
    a, b = np.append(1, np.cos(angle) - 1j * sinc * z), np.append(0, sinc * (y - 1j * x))
    for shift in 2 ** np.arange(math.ceil(math.log2(len(a)))):
        later_a, later_b, earlier_a, earlier_b = a[shift:], b[shift:], a[:-shift], b[:-shift]
        a[shift:], b[shift:] = (
            later_a * earlier_a - later_b.conj() * earlier_b,
            later_b * earlier_a + later_a.conj() * earlier_b,
        )
    s, a, b = s[::stride], a[::stride], b[::stride]
    half = np.arctan2(g, s) / 2  # the upper eigenstate is (cos, sin) of this
    u, v = np.sin(half[0]), -np.cos(half[0])
    first, second = a * u - b.conj() * v, b * u + a.conj() * v
    excited = np.abs(np.cos(half) * first + np.sin(half) * second) ** 2
    return Passage(s / unit, np.abs(first) ** 2, excited, 2 * (first.conj() * second).real)
