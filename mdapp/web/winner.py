"""Which mass rule wins, where an adaptive run and a uniform one are compared."""

from __future__ import annotations

from typing import NamedTuple

from mdapp.inputs.display import cell_text

TIE = 1.25  # A lead by a smaller factor is a tie.
# These are ratios of the two runs' steps.
_EQUAL_WORK = 1.02
_ABOUT_EQUAL_WORK = 1.15
_NO_EXCITATION = 1e-20
_LEAST_PE = 1e-30  # This stands in for a p_E of zero in a ratio.


class Score(NamedTuple):
    """How well one rule did, and at what cost."""

    pe: float  # This is the mean p_E.
    finer_pe: float  # This is the same with a finer step, or `pe` itself where there was no check.
    steps: float


def comparison(adaptive: Score, uniform: Score, *, has_warnings: bool) -> str:
    """Returns a sentence that names the winner, or says why there is none."""
    both = (
        f"mean p_E is {cell_text(adaptive.pe, 2)} with adaptive mass "
        f"and {cell_text(uniform.pe, 2)} with uniform"
    )
    most_steps = max(adaptive.steps, uniform.steps)
    fewest_steps = min(adaptive.steps, uniform.steps)
    work_ratio = most_steps / max(fewest_steps, 1)
    if work_ratio > _ABOUT_EQUAL_WORK:
        costlier = "adaptive" if adaptive.steps > uniform.steps else "uniform"
        excess = f"{costlier} mass takes {factor_text(work_ratio)} times the steps"
        return f"No winner, since the work is unequal: {excess}, and {both}."

    setting = "At equal steps" if work_ratio < _EQUAL_WORK else "At about equal steps"
    if max(adaptive.pe, uniform.pe) < _NO_EXCITATION:
        return f"{setting}, neither run leaves the ground state at all."
    if has_warnings:
        return f"No winner, since a run cannot be relied on: {both}."

    lead = _ratio(uniform.pe, adaptive.pe)
    finer_lead = _ratio(uniform.finer_pe, adaptive.finer_pe)
    winner = "adaptive"
    loser = "uniform"
    if lead <= 1:
        winner, loser = loser, winner
        lead = 1 / lead
        finer_lead = 1 / finer_lead

    # p_E can fall as the fourth power of the work, so a lead must be more than the extra steps explain.
    needed_lead = TIE * work_ratio**4
    if lead < needed_lead:
        return f"{setting}, the two rules tie: their mean p_E differs by {lead - 1:.0%}."
    if finer_lead < needed_lead:
        return f"No winner: {both}, but a finer step does not bear that lead out."
    reason = f"its mean p_E is {factor_text(lead)} times lower than with {loser} mass"
    return f"{setting}, {winner} mass wins: {reason}."


def _ratio(pe: float, other_pe: float) -> float:
    return max(pe, _LEAST_PE) / max(other_pe, _LEAST_PE)


def factor_text(value: float) -> str:
    """Returns a factor to two digits, written out as in 280."""
    rounded = float(f"{value:.2g}")
    return cell_text(rounded, 6)
