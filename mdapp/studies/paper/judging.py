"""What a claim is, and the way from measured numbers to a verdict."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from mdapp.inputs.display import cell_text
from mdapp.studies.points import Runner
from mdapp.studies.work import BY_STEPS, BY_TIME

# This says whether one part of a claim holds. None is a tie, or a number that could not be measured.
Part = bool | None

# Numbers within these factors of each other tie.
MARGIN = 1.1
CHAOTIC_MARGIN = 1.5  # A median over chaotic runs moves with the starts and the processor.
TIES = f"within {100 * (MARGIN - 1):.0f} % is a tie"
CHAOTIC_TIES = f"within a factor {CHAOTIC_MARGIN:g} is a tie"


class Outcome(NamedTuple):
    """What a measurement found, in words and for each part of its claim."""

    measured: str
    parts: Sequence[Part]
    numbers: Sequence[float] = ()  # These are the numbers that depend on which mean of p_E is taken.


Measure = Callable[[Runner], Outcome]


class Claim(NamedTuple):
    """Something that the paper says, and the measurement that tests it."""

    where: str
    says: str
    test: str
    measure: Measure


def claim(*, where: str, says: str, test: str) -> Callable[[Measure], Claim]:
    """Returns a decorator that turns a measurement into a Claim."""
    return lambda measure: Claim(where, says, test, measure)


def by_both_means(measure: Callable[[Runner, str], Outcome]) -> Measure:
    """Returns a measurement by both means of p_E. The one over steps decides, as the paper plots it."""

    def both(run: Runner) -> Outcome:
        by_steps = measure(run, BY_STEPS)
        by_time = measure(run, BY_TIME)
        return by_steps._replace(measured=_report(by_steps, by_time))

    return both


def _report(by_steps: Outcome, by_time: Outcome) -> str:
    """Returns what was measured, and what the mean over time gives if that is something else."""
    has_same_parts = list(by_steps.parts) == list(by_time.parts)
    if has_same_parts and not disagree(by_steps.numbers, by_time.numbers):
        return by_steps.measured
    other_verdict = verdict(by_time.parts)
    remark = "" if other_verdict == verdict(by_steps.parts) else f" ({other_verdict})"
    return f"{by_steps.measured}. By the mean over time{remark}: {by_time.measured}"


def verdict(parts: Iterable[Part]) -> str:
    """Returns the verdict in words. Ties count for neither side, so ties alone do not bear a claim out."""
    decided = [part for part in parts if part is not None]
    if not any(decided):
        return "does not hold"
    if all(decided):
        return "holds"
    return "holds in part"


def is_tie(first: float, second: float, margin: float = MARGIN) -> bool:
    """Returns whether the numbers lie within this factor of each other."""
    return first <= margin * second and second <= margin * first


def is_less(first: float, second: float, margin: float = MARGIN) -> Part:
    """Returns whether the first number is the smaller, or None if they tie or one is NaN."""
    if math.isnan(first) or math.isnan(second) or is_tie(first, second, margin):
        return None
    return bool(first < second)


def disagree(first: Iterable[float], second: Iterable[float]) -> bool:
    """Returns whether any number clearly differs from its counterpart."""
    return any(is_less(a, b) is not None for a, b in zip(first, second, strict=True))


def compared(pairs: Iterable[Sequence[float]], margin: float = MARGIN) -> Outcome:
    """Returns an outcome with a part for each pair, which holds if its first number is the smaller."""
    texts = []
    parts = []
    for first, second in pairs:
        tie = " (a tie)" if is_tie(first, second, margin) else ""
        texts.append(f"{number_text(first)} against {number_text(second)}{tie}")
        parts.append(is_less(first, second, margin))
    return Outcome(", ".join(texts), parts)


def least(values: Mapping[str, float], claimed: str) -> Outcome:
    """Returns an outcome with one part: whether the claimed value is the least that was measured."""
    known = {name: value for name, value in values.items() if not math.isnan(value)}
    rivals = [value for name, value in known.items() if name != claimed]
    if claimed not in known or not rivals:
        return Outcome(number_text(math.nan), [None])

    leaders = [name for name, value in known.items() if is_tie(value, min(known.values()))]
    text = " and ".join(leaders)
    if len(leaders) > 1:
        text += " tie"
    if missing := [name for name in values if name not in known]:
        text += f" (no run of {' or '.join(missing)} there)"
    return Outcome(text, [is_less(known[claimed], min(rivals))])


def joined(outcomes: Mapping[str, Outcome]) -> Outcome:
    """Returns one outcome with the parts of all, and with each one's text after its label."""
    texts = [f"{label}: {outcome.measured}" for label, outcome in outcomes.items()]
    parts = [part for outcome in outcomes.values() for part in outcome.parts]
    return Outcome("; ".join(texts), parts)


def number_text(value: float, digits: int = 2) -> str:
    """Returns the rounded number, or a dash for NaN."""
    return cell_text(float(value), digits)


def listed(values: Iterable[float], digits: int = 2) -> str:
    """Returns the rounded numbers, with commas between them."""
    return ", ".join(number_text(value, digits) for value in values)


def ratio_text(ratio: float) -> str:
    """Returns the rounded ratio, with a remark if it is a tie."""
    if is_tie(ratio, 1):
        return f"{number_text(ratio)} (a tie)"
    return number_text(ratio)
