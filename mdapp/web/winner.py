"""Which mass rule wins, where an adaptive run and a uniform one are compared."""

from __future__ import annotations

from typing import NamedTuple

from mdapp.inputs.display import cell_text
from mdapp.web.wording import rounded, significant

TIE = 1.25  # A lead by a smaller factor is a tie.
LARGE_PE = 0.1  # From this on, the electrons have left the ground state.
# These are ratios of the two runs' steps.
_EQUAL_WORK = 1.02
_ABOUT_EQUAL_WORK = 1.15
_ORDER_IN_WORK = 4  # p_E can fall as this power of the steps.
_NO_EXCITATION = 1e-20
_LEAST_PE = 1e-30  # This stands in for a p_E of zero in a ratio.


class Score(NamedTuple):
    """How well one rule did, and at what cost."""

    pe: float  # This is the mean p_E.
    finer_pe: float  # This is the same with a finer step, or `pe` itself where there was no check.
    steps: float


def comparison(adaptive: Score, uniform: Score, *, obstacle: str = "") -> str:
    """Returns a sentence that names the winner, or says why there is none.

    `obstacle` is a clause that says what a warning holds against either run.
    """
    both = (
        f"mean p_E is {significant(adaptive.pe)} with adaptive mass "
        f"and {significant(uniform.pe)} with uniform"
    )
    scores = {"adaptive": adaptive, "uniform": uniform}
    leader, other = sorted(scores, key=lambda name: scores[name].pe)
    best = scores[leader]
    worst = scores[other]
    if obstacle:
        return f"No winner, since {obstacle}: {both}."
    if worst.pe < _NO_EXCITATION:
        return "Neither run leaves the ground state at all."
    if best.pe >= LARGE_PE:
        return f"No winner, since both runs leave the ground state: {both}."

    lead = _ratio(worst.pe, best.pe)
    extra_work = max(best.steps, 1) / max(worst.steps, 1)
    setting = _setting(extra_work)
    if extra_work > _ABOUT_EQUAL_WORK:
        excess = f"{leader} mass takes {factor_text(extra_work)} times the steps"
        return f"No winner, since the work is unequal: {excess}, and {both}."
    if lead < TIE and 1 / extra_work > _ABOUT_EQUAL_WORK:
        excess = f"{other} mass takes {factor_text(1 / extra_work)} times the steps"
        return f"The errors are alike, but {excess}: {both}."
    if lead < TIE:
        return f"{setting}, the two rules tie: {both}."

    needed_lead = TIE * max(extra_work, 1) ** _ORDER_IN_WORK
    if lead < needed_lead:
        return f"No winner: {both}, but the extra steps of {leader} mass could explain that."
    if _ratio(worst.finer_pe, best.finer_pe) < needed_lead:
        return f"No winner: {both}, but a finer step does not bear that lead out."
    reason = f"its mean p_E is {factor_text(lead)} times lower than with {other} mass"
    return f"{setting}, {leader} mass wins: {reason}."


def _setting(extra_work: float) -> str:
    """Returns the words for the leader's steps, given their ratio to those of the other run."""
    ratio = max(extra_work, 1 / extra_work)
    if ratio < _EQUAL_WORK:
        return "At equal steps"
    if ratio <= _ABOUT_EQUAL_WORK:
        return "At about equal steps"
    return "With fewer steps"


def _ratio(pe: float, other_pe: float) -> float:
    return max(pe, _LEAST_PE) / max(other_pe, _LEAST_PE)


def factor_text(value: float) -> str:
    """Returns a factor to two digits, written out as in 280."""
    return cell_text(rounded(value), 6)
