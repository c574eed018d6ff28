"""From measured numbers to a verdict."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mdapp.inputs.display import cell_text

Part = bool | None  # None is a tie, or a number that could not be measured

# Numbers within these factors of each other tie.
MARGIN = 1.1
CHAOTIC_MARGIN = 1.5  # a median over chaotic runs moves with the starts and the processor


class Outcome(NamedTuple):
    measured: str
    parts: Sequence[Part]
    numbers: Sequence[float] = ()  # those in `measured` that depend on which mean of p_E is taken


def is_tie(first: float, second: float, margin: float = MARGIN) -> bool:
    return first <= margin * second and second <= margin * first


def is_less(first: float, second: float, margin: float = MARGIN) -> Part:
    if math.isnan(first) or math.isnan(second) or is_tie(first, second, margin):
        return None
    return bool(first < second)


def verdict(parts: Iterable[Part]) -> str:
    """Ties count for neither side, so ties alone do not bear a claim out."""
    decided = [part for part in parts if part is not None]
    return "does not hold" if not any(decided) else "holds" if all(decided) else "holds in part"


def disagree(first: Iterable[float], second: Iterable[float]) -> bool:
    return any(is_less(a, b) is not None for a, b in zip(first, second, strict=True))


def reported(by_steps: Outcome, by_time: Outcome) -> str:
    """What was measured, and what the mean over time gives if that is something else."""
    if list(by_steps.parts) == list(by_time.parts) and not disagree(by_steps.numbers, by_time.numbers):
        return by_steps.measured
    other = verdict(by_time.parts)
    remark = "" if other == verdict(by_steps.parts) else f" ({other})"
    return f"{by_steps.measured}. By the mean over time{remark}: {by_time.measured}"


def listed(values: Iterable[float], digits: int = 2) -> str:
    return ", ".join(cell_text(float(value), digits) for value in values)


def ratios_text(ratios: Iterable[float]) -> str:
    return ", ".join(listed([ratio]) + (" (a tie)" if is_tie(ratio, 1) else "") for ratio in ratios)


def compared(pairs: Iterable[Sequence[float]], margin: float = MARGIN) -> Outcome:
    """A part for each pair, which holds if its first number is the smaller."""
    texts, parts = [], []
    for first, second in pairs:
        tie = " (a tie)" if is_tie(first, second, margin) else ""
        texts.append(f"{listed([first])} against {listed([second])}{tie}")
        parts.append(is_less(first, second, margin))
    return Outcome(", ".join(texts), parts)


def least(values: dict[str, float], claimed: str) -> Outcome:
    """Whether the claimed one is the least of those that were measured."""
    known = {name: value for name, value in values.items() if not math.isnan(value)}
    if claimed not in known or len(known) < 2:
        return Outcome(listed([math.nan]), [None])
    leaders = [name for name, value in known.items() if is_tie(value, min(known.values()))]
    text = leaders[0] if len(leaders) == 1 else " and ".join(leaders) + " tie"
    if missing := [name for name in values if name not in known]:
        text += f" (no run of {' or '.join(missing)} there)"
    return Outcome(text, [is_less(known.pop(claimed), min(known.values()))])
