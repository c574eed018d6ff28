"""The claims about the random mass rule, in the standard and the translated equations: Figures 9 to 11."""

from __future__ import annotations

import numpy as np

from mdapp.runs.simulate import solve
from mdapp.studies.paper.figures import FIGURES, FORMULATIONS
from mdapp.studies.paper.judging import TIES, Outcome, by_both_means, claim, compared, joined
from mdapp.studies.paper.runs import ENERGY_ERRORS, ensembles, only_panel
from mdapp.studies.points import Runner


@claim(
    where="Fig. 9",
    says="With the random rule, standard and translated Ehrenfest give the same mean p_E",
    test="within 25 % at each ε",
)
@by_both_means
def same_excitation(run: Runner, mean: str) -> Outcome:
    panel = only_panel(run, "9")
    ratios = []
    for standard, translated in zip(panel["standard"], panel["translated"], strict=True):
        if standard.completed and translated.completed:
            ratios.append(standard.median(mean) / translated.median(mean))
    parts = [0.8 <= ratio <= 1.25 for ratio in ratios]
    extremes = f"ratio {min(ratios):.3g} to {max(ratios):.3g}"
    return Outcome(f"{extremes}; within 25 % at {sum(parts)} of {len(parts)} values", parts, ratios)


@claim(
    where="Fig. 10",
    says="μ₀ and μ₁ approximate the two eigenvalues",
    test=f"in both formulations, errors under 5 % of the gap at ε = 0.001, and smaller than at 0.512; {TIES}",
)
def eigenvalues(run: Runner) -> Outcome:
    outcomes = {}
    for formulation in FORMULATIONS:
        fine = _error_of_the_levels(0.001, formulation)
        coarse = _error_of_the_levels(0.512, formulation)  # The paper shows this, but promises no accuracy.
        comparison = compared([(fine, coarse)])
        outcomes[formulation] = Outcome(comparison.measured, [*comparison.parts, fine < 0.05])
    return joined(outcomes)


def _error_of_the_levels(epsilon: float, formulation: str) -> float:
    """Returns the largest error of either estimate, as a share of the gap."""
    result = solve(FIGURES["10"].scenario({"epsilon": epsilon, "formulation": formulation}))
    true_gap = result.series("true_gap")
    lower_error = result.series("mu0") - result.series("lambda0")
    upper_error = lower_error + result.series("gap") - true_gap
    return float((np.abs([lower_error, upper_error]) / true_gap).max())


@claim(
    where="Fig. 11",
    says="With the random rule, standard Ehrenfest keeps the energy better than translated",
    test=f"smaller error in each energy over T = 500, at ε = 0.064 and 0.004; {TIES}",
)
def energy(run: Runner) -> Outcome:
    scenarios = [
        FIGURES["11"].scenario({"epsilon": epsilon, "formulation": formulation})
        for epsilon in (0.064, 0.004)
        for formulation in ("standard", "translated")
    ]
    groups = ensembles(run, scenarios, members=1)
    pairs = [groups[:2], groups[2:]]  # There is one for each ε.
    outcomes = {}
    for label, error in ENERGY_ERRORS.items():
        errors = [(standard.median(error), translated.median(error)) for standard, translated in pairs]
        outcomes[label] = compared(errors)
    return joined(outcomes)
