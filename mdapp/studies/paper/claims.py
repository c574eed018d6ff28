"""Each quantitative claim of the paper, put to a measurement in parts with stated thresholds."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from mdapp.analysis import landau_zener
from mdapp.analysis.ergodic import ergodic_limits
from mdapp.dynamics.driver.simulate import simulate
from mdapp.scenario import Scenario
from mdapp.studies.ensembles import Group, grouped
from mdapp.studies.paper import runs
from mdapp.studies.paper.figures import FIGURES, FORMULATIONS, GAPS_1D, METHODS, RULES
from mdapp.studies.paper.judging import (
    CHAOTIC_MARGIN,
    MARGIN,
    Outcome,
    compared,
    is_less,
    least,
    listed,
    ratios_text,
    reported,
    verdict,
)
from mdapp.studies.paper.runs import Run
from mdapp.studies.work import BY_STEPS, BY_TIME, accuracy_at, slope, work_for

_G = "sin(X1*X2)"
_ENERGIES = {"|P|²/2 + λ₀": "ground_energy_error", "|P|²/2 + μ₀": "energy_drift"}
_TIES = f"within {MARGIN - 1:.0%} is a tie".replace("%", " %")
_CHAOTIC_TIES = f"within a factor {CHAOTIC_MARGIN:g} is a tie"


class Finding(NamedTuple):
    where: str
    claim: str
    test: str
    measured: str
    verdict: str


class Claim(NamedTuple):
    where: str
    claim: str
    test: str
    measure: Callable[[Run], Outcome]


CLAIMS: list[Claim] = []


def _claim(where: str, claim: str, test: str) -> Callable[[Callable[[Run], Outcome]], None]:
    return lambda measure: CLAIMS.append(Claim(where, claim, test, measure))


def by_both_means(measure: Callable[[Run, str], Outcome]) -> Callable[[Run], Outcome]:
    """The paper plots the mean over steps, so that one decides."""

    def both(run: Run) -> Outcome:
        by_steps = measure(run, BY_STEPS)
        return by_steps._replace(measured=reported(by_steps, measure(run, BY_TIME)))

    return both


def findings(run: Run) -> Iterator[Finding]:
    """`run` should remember its results: several claims rest on the same runs."""
    for where, claim, test, measure in CLAIMS:
        outcome = measure(run)
        yield Finding(where, claim, test, outcome.measured, verdict(outcome.parts))


def _joined(outcomes: dict[str, Outcome]) -> Outcome:
    return Outcome(
        "; ".join(f"{label}: {each.measured}" for label, each in outcomes.items()),
        [part for each in outcomes.values() for part in each.parts],
    )


def _observable_errors(group: Group) -> np.ndarray:
    limits = ergodic_limits(Scenario(**group.rows[0]["scenario"])) or {}
    return np.abs([row["averages"][_G] - limits[_G] for row in group.completed])


@_claim(
    "§3",
    "From φ = (1, 0), |φ₂|² tends to the Landau-Zener probability exp(−πδ²√M/P)",
    "to 1e-3, the formula is the chance of a transition, and is the limit of |φ₂|²",
)
def _landau_zener(run: Run) -> Outcome:
    case = 0.1, 1.0, 1600.0
    first, formula = landau_zener.passage(*case).excited[-1], landau_zener.probability(*case)
    measured = f"formula {formula:.4f}; |φ₁|² → {first:.4f}, |φ₂|² → {1 - first:.4f}"
    return Outcome(measured, [abs(first - formula) < 1e-3, abs(1 - first - formula) < 1e-3])


def _level_error(epsilon: float, formulation: str) -> float:
    """The largest error of either estimate, as a share of the gap."""
    series = simulate(FIGURES["10"].scenario({"epsilon": epsilon, "formulation": formulation})).series
    lower = series("mu0") - series("lambda0")
    upper = lower + series("gap") - series("true_gap")
    return float((np.abs([lower, upper]) / series("true_gap")).max())


@_claim(
    "Fig. 10",
    "μ₀ and μ₁ approximate the two eigenvalues",
    f"in both formulations, errors under 5 % of the gap at ε = 0.001, and smaller than at 0.512; {_TIES}",
)
def _eigenvalues(run: Run) -> Outcome:
    # The paper shows ε = 0.512 too, but promises no accuracy there.
    errors = {name: [_level_error(epsilon, name) for epsilon in (0.001, 0.512)] for name in FORMULATIONS}
    measured, parts, _ = _joined({name: compared([pair]) for name, pair in errors.items()})
    return Outcome(measured, [*parts, *(fine < 0.05 for fine, _ in errors.values())])


@_claim(
    "Fig. 6",
    "In 1D Car-Parrinello needs less work than Ehrenfest for a given accuracy",
    f"fewer steps to mean p_E = 1e-3 and 1e-5, for each δ and rule; {_TIES}",
)
@by_both_means
def _car_parrinello(run: Run, mean: str) -> Outcome:
    panels, texts, ratios = runs.ladders_1d(run).values(), [], []
    for rule in RULES:
        found = [
            work_for(panel[f"Ehrenfest, {rule}"], pe, mean)
            / work_for(panel[f"Car-Parrinello, {rule}"], pe, mean)
            for panel in panels
            for pe in (1e-3, 1e-5)
        ]
        texts.append(f"{ratios_text([np.min(found)])} to {ratios_text([np.max(found)])} with {rule} mass")
        ratios += found
    return Outcome("steps Ehrenfest/CP " + ", ".join(texts), [is_less(1, ratio) for ratio in ratios], ratios)


@_claim(
    "Fig. 6",
    "In 1D adaptive mass is more efficient at low work, and uniform somewhat more at very high work",
    f"lower mean p_E at 2e4 and at 1e7 steps, for each method and δ = 0.2, 0.1, 0.025; {_TIES}",
)
@by_both_means
def _crossover(run: Run, mean: str) -> Outcome:
    panels = runs.ladders_1d(run).values()

    def ratios(method: str, steps: float) -> list[float]:
        return [
            accuracy_at(panel[f"{method}, uniform"], steps, mean)
            / accuracy_at(panel[f"{method}, adaptive"], steps, mean)
            for panel in panels
        ]

    low = [ratio for method in METHODS for ratio in ratios(method, 2e4)]
    high = {method: ratios(method, runs.HIGH_WORK_1D) for method in METHODS}
    all_high = [ratio for each in high.values() for ratio in each]
    return Outcome(
        f"p_E uniform/adaptive {ratios_text([np.min(low)])} or more at low work; at high work "
        + " and ".join(f"{ratios_text(each)} for {method}" for method, each in high.items()),
        [is_less(1, ratio) for ratio in low] + [is_less(ratio, 1) for ratio in all_high],
        [min(low), *all_high],
    )


def _best_exponent(figure: str, claimed: str, run: Run, mean: str) -> Outcome:
    (panel,) = runs.panels_of(runs.figure_rows(run, figure)).values()
    best = [
        least({name: accuracy_at(curve, steps, mean) for name, curve in panel.items()}, claimed)
        for steps in (1e4, 1e5, 1e6)
    ]
    return Outcome("best " + "; ".join(each.measured for each in best), [each.parts[0] for each in best])


_AT_THREE_WORKS = f"least mean p_E at 1e4, 1e5 and 1e6 steps, δ = 0.1; {_TIES}"
_claim("Fig. 7", "γ = 4 is better than 2 and 6 for Ehrenfest", _AT_THREE_WORKS)(
    by_both_means(partial(_best_exponent, "7", "γ = 4"))
)
_claim("§2", "γ = 2 is the optimum for Car-Parrinello", f"of γ = 1, 2 and 3, {_AT_THREE_WORKS}")(
    by_both_means(partial(_best_exponent, "8", "γ = 2"))
)
_claim("Fig. 8", "γ = 1 is best for Car-Parrinello", f"of γ = 1, 2 and 3, {_AT_THREE_WORKS}")(
    by_both_means(partial(_best_exponent, "8", "γ = 1"))
)


@_claim(
    "Fig. 9",
    "With the random rule, standard and translated Ehrenfest give the same mean p_E",
    "within 25 % at each ε",
)
@by_both_means
def _formulations(run: Run, mean: str) -> Outcome:
    (panel,) = runs.panels_of(runs.figure_rows(run, "9")).values()
    pairs = zip(panel["standard"], panel["translated"], strict=True)
    ratios = [a.median(mean) / b.median(mean) for a, b in pairs if a.completed and b.completed]
    parts = [0.8 <= ratio <= 1.25 for ratio in ratios]
    return Outcome(
        f"ratio {min(ratios):.3g} to {max(ratios):.3g}; within 25 % at {sum(parts)} of {len(parts)} values",
        parts,
        ratios,
    )


@_claim(
    "Fig. 11",
    "With the random rule, standard Ehrenfest keeps the energy better than translated",
    f"smaller error in each energy over T = 500, at ε = 0.064 and 0.004; {_TIES}",
)
def _formulation_energy(run: Run) -> Outcome:
    cases = [{"epsilon": epsilon, **form} for epsilon in (0.064, 0.004) for form in FORMULATIONS.values()]
    groups = runs.ensembles(run, [FIGURES["11"].scenario(case) for case in cases], 1)
    pairs = groups[:2], groups[2:]
    return _joined(
        {
            name: compared([group.median(error) for group in pair] for pair in pairs)
            for name, error in _ENERGIES.items()
        }
    )


@_claim(
    "Appendix",
    "For Ehrenfest at large M, p_E = O(M⁻¹ δ⁻⁴)",
    "a bound, so the largest p_E has a slope of −1 or less in M and −4 or more in δ, to 10 %",
)
def _scaling(run: Run) -> Outcome:
    by_mass, by_gap = (
        slope([row["value"] for row in group.rows], [row["max_pe"] for row in group.rows])
        for group in grouped(runs.figure_rows(run, "appendix"), ["panel"])
    )
    return Outcome(f"slope {by_mass:.2f} in M, {by_gap:.2f} in δ", [by_mass < -0.9, by_gap > -4.4])


@_claim(
    "Fig. 5",
    "Where M = 1600 takes 2.5e6 steps, ε = 0.032 takes 2.2e6",
    "median of 16 within 10 %; the first number fixes our time step, so it is no test",
)
def _steps(run: Run) -> Outcome:
    uniform, adaptive = (group.median("steps") for group in runs.equal_work(run))
    return Outcome(listed([uniform, adaptive], 3), [abs(adaptive / 2.2e6 - 1) < 0.1])


@_claim(
    "Fig. 5",
    "At about equal work adaptive mass gives much smaller p_E",
    "mean p_E at least 10 times smaller, medians of 16",
)
@by_both_means
def _excitation(run: Run, mean: str) -> Outcome:
    uniform, adaptive = (group.median(mean) for group in runs.equal_work(run))
    measured = f"{listed([adaptive])} against {listed([uniform])}"
    return Outcome(measured, [adaptive < uniform / 10], [adaptive, uniform])


@_claim(
    "Fig. 5", "It keeps the energy better", f"smaller error in each energy, medians of 16; {_CHAOTIC_TIES}"
)
def _energy(run: Run) -> Outcome:
    uniform, adaptive = runs.equal_work(run)
    return _joined(
        {
            name: compared([(adaptive.median(error), uniform.median(error))], CHAOTIC_MARGIN)
            for name, error in _ENERGIES.items()
        }
    )


@_claim(
    "Fig. 5",
    "It gives more accurate observables",
    f"smaller error in the mean of sin(X₁X₂), medians of 16; {_CHAOTIC_TIES}",
)
def _observables(run: Run) -> Outcome:
    uniform, adaptive = (float(np.median(_observable_errors(group))) for group in runs.equal_work(run))
    return compared([(adaptive, uniform)], CHAOTIC_MARGIN)


@_claim(
    "Fig. 2",
    "As the gap shrinks, work grows fast for uniform mass and slowly for adaptive",
    "steps to mean p_E = 0.05, from a₁ = 2.25 to 2.1: adaptive grows less than uniform, which grows "
    f"1.5 times or more; {_CHAOTIC_TIES}",
)
@by_both_means
def _gap_growth(run: Run, mean: str) -> Outcome:
    wide, narrow = runs.panels_of(runs.rows_2d(run)).values()
    uniform, adaptive = (
        work_for(narrow[rule], 0.05, mean) / work_for(wide[rule], 0.05, mean) for rule in RULES
    )
    measured, parts, _ = compared([(adaptive, uniform)], CHAOTIC_MARGIN)
    return Outcome(f"growth factor {measured}", [uniform >= 1.5, *parts], [adaptive, uniform])


@_claim(
    "Fig. 2",
    "At high work the two rules come rather close",
    "mean p_E within a factor 3 at 1.25e8 steps, a₁ = 2.25 and 2.1, medians of 4",
)
@by_both_means
def _high_work(run: Run, mean: str) -> Outcome:
    # The dearest runs of all: with 4 members, both gaps of a rule fit in one set of lanes.
    panels = runs.panels_of(runs.extended(run, runs.rows_2d(run), [runs.HIGH_WORK_2D], 4))
    ratios = [
        accuracy_at(panel["uniform"], runs.HIGH_WORK_2D, mean)
        / accuracy_at(panel["adaptive"], runs.HIGH_WORK_2D, mean)
        for panel in panels.values()
    ]
    return Outcome(f"uniform/adaptive {listed(ratios)}", [1 / 3 < ratio < 3 for ratio in ratios], ratios)


def _adaptive_2d(run: Run, epsilon: float) -> list[Group]:
    rows = [row for row in runs.rows_2d(run) if (row["series"], row["tolerance"]) == ("adaptive", epsilon)]
    return grouped(rows, ["panel"])


@_claim(
    "Fig. 3",
    "In an example at ε = 0.004, M varies over many orders of magnitude",
    "three or more; the example's gap is not given, so at a₁ = 2.25 and 2.1",
)
def _mass_range(run: Run) -> Outcome:
    orders = [math.log10(group.median("max_mass") * 0.004**2) for group in _adaptive_2d(run, 0.004)]
    return Outcome(f"{listed(orders)} orders", [order >= 3 for order in orders])


@_claim(
    "§2",
    "ε sets the excitation whatever the problem",
    "Ehrenfest's mean p_E at ε = 0.008 within a factor 10, among the 1D gaps, the 2D gaps, and all",
)
@by_both_means
def _problem_independence(run: Run, mean: str) -> Outcome:
    lines = [FIGURES["6"].scenario({"delta": delta, "epsilon": 0.008}) for delta in GAPS_1D]
    one = [group.median(mean) for group in runs.ensembles(run, lines, 1)]
    two = [group.median(mean) for group in _adaptive_2d(run, 0.008)]
    parts = [max(each) < 10 * min(each) for each in (one, two, one + two)]
    return Outcome(f"{listed(one)} in 1D; {listed(two)} in 2D", parts, one + two)


@_claim(
    "Fig. 4",
    "At ε = 0.004 the observable's error falls as T^(−1/2)",
    "slope of the rms error of 16 runs, T = 40 to 2560, within 0.15",
)
def _convergence(run: Run) -> Outcome:
    durations = [40, 160, 640, 2560]
    groups = runs.ensembles(run, [FIGURES["4"].scenario({"t_end": t}) for t in durations], 16)
    fitted = slope(durations, [math.sqrt(np.mean(_observable_errors(group) ** 2)) for group in groups])
    return Outcome(f"slope {fitted:.2f}", [abs(fitted + 0.5) < 0.15])
