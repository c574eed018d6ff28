"""How a verdict writes numbers and lists, so that a sentence and its table show the same digits."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from mdapp.inputs.numbers import rounded_text
from mdapp.scenario import Scenario, fields

_THIN_SPACE = "\u202f"
_LARGEST_IN_FULL = 1e6  # A larger factor is written with an exponent.
_LEAST_PERCENT = 0.1  # A smaller share is written as 0%.
_NAMES_ON_THE_PAGE = {
    fields.EPSILON.name: "ε",
    fields.GAMMA.name: "γ",
    fields.STEP_BUDGET.name: "the step budget",
}
_PYTHON_NAME = re.compile(rf"\b({'|'.join(_NAMES_ON_THE_PAGE)})\b")


def rounded(value: float, digits: int = 2) -> float:
    """Returns the number that a reader sees, who is shown so many significant digits."""
    return float(rounded_text(value, digits))


def significant(value: float, digits: int = 2) -> str:
    """Returns a number with all its significant digits, as in 0.20, 130 and 5.0e-6."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    shown = rounded(value, digits)
    if 10 ** (digits - 1) <= abs(shown) < _LARGEST_IN_FULL:
        return count_text(shown)
    mantissa, _, exponent = f"{shown:#.{digits}g}".partition("e")
    mantissa = mantissa.rstrip(".")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def count_text(count: float) -> str:
    """Returns a whole number, with a thin space between groups of digits."""
    return f"{count:,.0f}".replace(",", _THIN_SPACE)


def percent(share: float) -> str:
    """Returns a share in whole percents. One near 0% or 100% gets the digits that tell it from these."""
    value = 100 * share
    distance = min(abs(value), abs(100 - value))
    if _LEAST_PERCENT <= distance < 1:
        decimals = -math.floor(math.log10(rounded(distance, 1)))
        return f"{value:.{decimals}f}%"
    return f"{round(value)}%"


def time_text(scenario: Scenario, t: float, digits: int = 4) -> str:
    """Returns a time in the unit of the plots."""
    units = scenario.definition.units
    time = rounded(t * units.time_scale, digits)
    return f"{rounded_text(time, 6)} {units.time}".strip()


def listed(parts: Sequence[str]) -> str:
    """Returns the parts as in "a, b and c"."""
    *others, last = parts
    if not others:
        return last
    return f"{', '.join(others)} and {last}"


def capitalised(text: str) -> str:
    """Returns the text with its first letter as a capital, and the rest as it is."""
    return text[:1].upper() + text[1:]


def for_the_page(message: str) -> str:
    """Returns a solver's message with the fields named as their controls are, and not as in Python."""
    return _PYTHON_NAME.sub(lambda match: _NAMES_ON_THE_PAGE[match[0]], message)
