"""Where a printed axis has its ticks, and what they say. They read as those of assets/modules/ticks.js do."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mdapp.views.sheet import lettering

_MOST_TICKS = 8
_FAR_FROM_ZERO = 1000  # So many steps from zero, as total energies lie, a power would shorten no label.
_ROUND_OFF = 1e-9
_LEAST_SPAN = 1e-14  # Within this share of their size, numbers cannot be told apart.
_LARGEST_EXPONENT = 300
_GAP_ACROSS = 14  # So many pixels stay free between two labels side by side.
_SPACING_UPRIGHT = 22
# Each of these gives sparser ticks than the one before.
_STEP_FACTORS = (1, 2, 5, 10, 20, 50, 100)
_DECADE_STRIDES = (1, 2, 3, 4, 5, 10, 20, 50, 100)


class Tick(NamedTuple):
    value: float
    label: str  # It is in Plotly's markup.

    @property
    def width(self) -> float:
        return lettering.width_of(re.sub("</?sup>", "", self.label))


def ticks_of(ends: Sequence[float], length: float, *, is_log: bool = False, is_across: bool) -> list[Tick]:
    """Returns the densest ticks whose labels keep apart. A logarithmic axis has powers of ten as its ends."""
    low, high = sorted(ends)
    size = max(abs(low), abs(high), 10.0**-_LARGEST_EXPONENT / _LEAST_SPAN, float(is_log))
    if not _LEAST_SPAN * size < high - low < math.inf or (is_log and size > _LARGEST_EXPONENT):
        return []

    def keep_apart(tick: Tick, following: Tick) -> bool:
        distance = math.log10(following.value / tick.value) if is_log else following.value - tick.value
        needed = _GAP_ACROSS + (tick.width + following.width) / 2 if is_across else _SPACING_UPRIGHT
        return distance / (high - low) * length >= needed

    denser: list[Tick] = []
    for ticks in _logarithmic(low, high) if is_log else _even(low, high):
        if len(ticks) < 2 <= len(denser):  # One tick gives no scale, so the two ends of the last set serve.
            return [denser[0], denser[-1]] if keep_apart(denser[0], denser[-1]) else denser[:1]
        if len(ticks) <= _MOST_TICKS and all(itertools.starmap(keep_apart, itertools.pairwise(ticks))):
            return ticks
        denser = ticks
    return []


def widest(ticks: Sequence[Tick]) -> float:
    """Returns the width of the widest label."""
    return max((tick.width for tick in ticks), default=0)


def _even(low: float, high: float) -> Iterator[list[Tick]]:
    """Yields ever sparser sets of evenly spaced ticks."""
    unit = 10.0 ** math.floor(math.log10((high - low) / _MOST_TICKS))
    largest = max(abs(low), abs(high))
    for factor in _STEP_FACTORS:
        step = factor * unit
        yield [Tick(value, _label(value, step, largest)) for value in _multiples(low, high, step)]


def _logarithmic(low: float, high: float) -> Iterator[list[Tick]]:
    """Yields ever sparser sets of ticks between two powers of ten."""
    decades = high - low
    if decades <= 0.8:
        yield from _even(10**low, 10**high)
        return
    is_plain = abs(low + high) < 6 and decades < 4  # A few decades around 1 read best as plain numbers.

    def tick_at(value: float) -> Tick:
        return Tick(value, _label(value, value, value) if is_plain else _with_power(value))

    if decades < 2:
        values = [digit * 10**exponent for exponent in _multiples(low - 1, high, 1) for digit in (1, 2, 5)]
        yield [tick_at(value) for value in values if 10**low <= value <= 10**high]
    for stride in _DECADE_STRIDES:
        yield [tick_at(10.0**exponent) for exponent in _multiples(low, high, stride)]


def _multiples(low: float, high: float, step: float) -> list[float]:
    first = math.ceil(low / step - _ROUND_OFF)
    last = math.floor(high / step + _ROUND_OFF)
    return [k * step for k in range(first, last + 1)]


def _label(value: float, step: float, largest: float) -> str:
    """Returns a label with as many decimals as tell it from its neighbours."""
    if value == 0:
        return "0"
    is_far_from_zero = 1 <= largest < 1 / _LEAST_SPAN and largest > _FAR_FROM_ZERO * step
    if not (1e-3 <= largest < 1e5 or is_far_from_zero):
        return _with_power(value)
    decimals = max(0, -math.floor(math.log10(step) + _ROUND_OFF))
    return f"{value:.{decimals}f}".replace("-", "−")


def _with_power(value: float) -> str:
    """Returns a label such as 2×10³."""
    digits, exponent = f"{value:.12e}".split("e")
    mantissa = digits.rstrip("0").rstrip(".")
    power = f"10<sup>{int(exponent)}</sup>"
    return (power if mantissa == "1" else f"{mantissa}×{power}").replace("-", "−")
