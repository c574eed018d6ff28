"""The stream of random numbers inside a kernel. Its whole state is one Real, so each lane has its own."""

from __future__ import annotations

from mdapp.dynamics.compiler.jit import inlined
from mdapp.dynamics.compiler.lanes import Real, floor
from mdapp.dynamics.physics.layout import Surroundings

# A state of the stream is a whole number from 1 to below this.
NOISE_MODULUS = 2.0**31 - 1
_MULTIPLIER = 48271.0


@inlined
def next_noise(noise: Real) -> Real:
    """Returns the next state by Park and Miller's generator, whose products are exact in a double."""
    product = _MULTIPLIER * noise
    return product - NOISE_MODULUS * floor(product / NOISE_MODULUS)


@inlined
def draw_uniform(surroundings: Surroundings) -> tuple[Real, Surroundings]:
    """Returns a random number between 0 and 1, and the surroundings after that draw."""
    noise = next_noise(surroundings.noise)
    return noise / NOISE_MODULUS, Surroundings(noise, surroundings.work)
