"""The claims that the paper derives: the Landau-Zener probability, and how p_E scales."""

from __future__ import annotations

from mdapp.analysis import landau_zener
from mdapp.studies.ensembles import Group, grouped
from mdapp.studies.paper.judging import Outcome, claim
from mdapp.studies.paper.runs import figure_rows
from mdapp.studies.points import Runner
from mdapp.studies.work import slope


@claim(
    where="§3",
    says="From φ = (1, 0), |φ₂|² tends to the Landau-Zener probability exp(−πδ²√M/P)",
    test="to 1e-3, the formula is the chance of a transition, and is the limit of |φ₂|²",
)
def landau_zener_limit(run: Runner) -> Outcome:
    case = {"delta": 0.1, "speed": 1.0, "mass": 1600.0}
    formula = landau_zener.probability(**case)
    # Long after the crossing, the upper eigenstate is the first basis state.
    first = landau_zener.passage(**case).excited[-1]
    second = 1 - first
    return Outcome(
        measured=f"formula {formula:.4f}; |φ₁|² → {first:.4f}, |φ₂|² → {second:.4f}",
        parts=[abs(first - formula) < 1e-3, abs(second - formula) < 1e-3],
    )


@claim(
    where="Appendix",
    says="For Ehrenfest at large M, p_E = O(M⁻¹ δ⁻⁴)",
    test="a bound, so the largest p_E has a slope of −1 or less in M and −4 or more in δ, to 10 %",
)
def scaling_law(run: Runner) -> Outcome:
    over_masses, over_gaps = grouped(figure_rows(run, "appendix"), ["panel"])
    in_mass = _slope_of_largest_pe(over_masses)
    in_gap = _slope_of_largest_pe(over_gaps)
    return Outcome(
        measured=f"slope {in_mass:.2f} in M, {in_gap:.2f} in δ",
        parts=[in_mass < -0.9, in_gap > -4.4],
    )


def _slope_of_largest_pe(panel: Group) -> float:
    return slope([row["value"] for row in panel.rows], [row["max_pe"] for row in panel.rows])
