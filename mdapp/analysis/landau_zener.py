"""One passage through an avoided crossing at constant speed: i phi' = sqrt(M) [[Pt, d], [d, -Pt]] phi.

Here P is `speed`, d is `delta` and M is `mass`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array

_SAMPLES = 1000
_LEAST_STEPS_PER_SAMPLE = 8
_LEAST_REACH = 15.0  # A passage starts and ends at least this far from the crossing, in scaled time.

ComplexArray = NDArray[np.complex128]


class Passage(NamedTuple):
    """The electrons during a passage. Each array has shape (times,)."""

    t: Array
    first: Array  # This is |phi1|^2.
    excited: Array  # This is the population of the upper eigenstate.
    coherence: Array  # This is 2 Re(conj(phi1) phi2).


def probability(delta: float, speed: float, mass: float) -> float:
    """Returns the probability of staying in the first basis state, which is to jump across the gap."""
    return math.exp(-math.pi * delta**2 * math.sqrt(mass) / speed)


def matching_epsilon(delta: float, speed: float, mass: float) -> float:
    """Returns the epsilon at which the adaptive rule, with gamma = 4, picks this mass at the gap 2 delta."""
    return speed / (4 * delta**2 * math.sqrt(mass))


def matching_epsilon_with_floor(delta: float, speed: float, mass: float) -> float:
    """Returns the same for the rule as it runs, which never picks less than 1 / epsilon^2."""
    return max(matching_epsilon(delta, speed, mass), 1 / math.sqrt(mass))


def passage(delta: float, speed: float, mass: float) -> Passage:
    """Returns the passage that starts in the ground state, long before the crossing."""
    # In the scaled time s = rate t, the equation is i phi' = [[s, coupling], [coupling, -s]] phi.
    rate = math.sqrt(math.sqrt(mass) * speed)
    coupling = delta * math.sqrt(mass) / rate
    reach = max(_LEAST_REACH, 3 * coupling)
    # The phase turns ever faster with |s|, so the number of steps goes as the square of the reach.
    steps_per_sample = max(_LEAST_STEPS_PER_SAMPLE, math.ceil(2 * reach**2 / _SAMPLES))
    all_s, step = np.linspace(-reach, reach, steps_per_sample * _SAMPLES + 1, retstep=True)
    all_a, all_b = _magnus_steps(coupling, all_s, step)
    _multiply_up(all_a, all_b)

    s = all_s[::steps_per_sample]
    a = all_a[::steps_per_sample]
    b = all_b[::steps_per_sample]
    # The upper eigenstate is (cos, sin) of this angle, and the lower one (sin, -cos).
    angle = np.arctan2(coupling, s) / 2
    start1 = np.sin(angle[0])
    start2 = -np.cos(angle[0])
    phi1 = a * start1 - b.conj() * start2
    phi2 = b * start1 + a.conj() * start2
    return Passage(
        t=s / rate,
        first=np.abs(phi1) ** 2,
        excited=np.abs(np.cos(angle) * phi1 + np.sin(angle) * phi2) ** 2,
        coherence=2 * (phi1.conj() * phi2).real,
    )


def _magnus_steps(coupling: float, s: Array, step: np.floating) -> tuple[ComplexArray, ComplexArray]:
    """Returns a and b of the matrix [[a, -conj(b)], [b, conj(a)]] that leads to each s from the one before.

    It is exp(-i (x X + y Y + z Z)) in Pauli's matrices, by a fourth-order Magnus method. The first is the
    identity. Both arrays have the shape of `s`.
    """
    x = coupling * step
    y = coupling * step**3 / 6
    z = (s[:-1] + step / 2) * step
    angle = np.sqrt(x * x + y * y + z * z)
    sinc = np.sinc(angle / np.pi)
    a = np.cos(angle) - 1j * sinc * z
    b = sinc * (y - 1j * x)
    return np.append(1, a), np.append(0, b)


def _multiply_up(a: ComplexArray, b: ComplexArray) -> None:
    """Replaces each matrix by its product with all that come before it.

    Each round doubles the number of matrices in every product, so that only a few rounds are needed.
    """
    shift = 1
    while shift < len(a):
        later_a = a[shift:]
        later_b = b[shift:]
        product_a = later_a * a[:-shift] - later_b.conj() * b[:-shift]
        product_b = later_b * a[:-shift] + later_a.conj() * b[:-shift]
        a[shift:] = product_a
        b[shift:] = product_b
        shift *= 2
