"""Each quantitative claim of the paper, put to a measurement.

A claim is split into parts with stated thresholds. It holds if all of them do, and in part if some do.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mdapp.dynamics.driver.run import simulate
from mdapp.scenario import Scenario
from mdapp.studies import landau_zener
from mdapp.studies.ensembles import Group, Row, grouped
from mdapp.studies.ergodic import ergodic_limits
from mdapp.studies.paper.figures import FIGURES, GAPS_1D, GAPS_2D, RULES, StudyFigure
from mdapp.studies.sweeps import StudyPoint, varied
from mdapp.studies.tables import cell_text
from mdapp.studies.work import accuracy_at, curves, slope, work_for, work_points

Run = Callable[[Sequence[StudyPoint], int], list[Row]]  # points and members to rows
Outcome = tuple[str, list[bool]]
_G = "sin(X1*X2)"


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


def verdict(parts: Sequence[bool]) -> str:
    return "holds" if all(parts) else "holds in part" if any(parts) else "does not hold"


def findings(run: Run) -> Iterator[Finding]:
    """`run` should remember its results: several claims rest on the same runs."""
    for where, claim, test, measure in CLAIMS:
        measured, parts = measure(run)
        yield Finding(where, claim, test, measured, verdict(parts))


def _listed(values: Sequence[float], digits: int = 2) -> str:
    return ", ".join(cell_text(float(value), digits) for value in values)


def _rows(run: Run, name: str) -> list[Row]:
    figure = FIGURES[name]
    assert isinstance(figure, StudyFigure)
    return run(figure.plan(figure.scenario()), figure.members)


def _panels(run: Run, name: str) -> dict[str, dict[str, list[Group]]]:
    return {group.labels[0]: curves(group.rows) for group in grouped(_rows(run, name), ["panel"])}


def _ensembles(run: Run, scenarios: Sequence[Scenario], members: int) -> list[Group]:
    return grouped(
        run([StudyPoint({"case": k}, each) for k, each in enumerate(scenarios)], members), ["case"]
    )


def _equal_work(run: Run) -> list[Group]:
    return _ensembles(run, [varied(FIGURES["5"].scenario(), rule) for rule in RULES.values()], 16)


def _observable_errors(group: Group) -> np.ndarray:
    limits = ergodic_limits(Scenario(**group.rows[0]["scenario"])) or {}
    return np.abs([row["averages"][_G] - limits[_G] for row in group.completed])


@_claim(
    "§3",
    "The Landau-Zener probability exp(−πδ²√M/P) is the limit of |φ₂|²",
    "the formula, and the component, each to 1e-3",
)
def _landau_zener(run: Run) -> Outcome:
    case = 0.1, 1.0, 1600.0
    first, formula = landau_zener.passage(*case).excited[-1], landau_zener.probability(*case)
    measured = f"formula {formula:.4f}; |φ₁|² → {first:.4f}, |φ₂|² → {1 - first:.4f}"
    return measured, [abs(first - formula) < 1e-3, abs(1 - first - formula) < 1e-3]


@_claim(
    "Fig. 10",
    "μ₀ and μ₁ approximate the two eigenvalues",
    "gap within 5 % all along, at ε = 0.001 and at 0.512",
)
def _eigenvalues(run: Run) -> Outcome:
    results = [simulate(FIGURES["10"].scenario({"epsilon": epsilon})) for epsilon in (0.001, 0.512)]
    errors = [np.abs(result.series("gap") / result.series("true_gap") - 1).max() for result in results]
    return f"largest relative error {_listed(errors)}", [error < 0.05 for error in errors]


@_claim(
    "Fig. 6",
    "Car-Parrinello needs less work than Ehrenfest",
    "lower mean p_E at 5e5 steps, for each δ and rule",
)
def _car_parrinello(run: Run) -> Outcome:
    ratios = [
        accuracy_at(panel[f"Ehrenfest, {rule}"], 5e5) / accuracy_at(panel[f"Car-Parrinello, {rule}"], 5e5)
        for panel in _panels(run, "6").values()
        for rule in RULES
    ]
    return f"Ehrenfest's is {min(ratios):.0f} to {max(ratios):.0f} times higher", [
        ratio > 1 for ratio in ratios
    ]


@_claim(
    "Fig. 6",
    "In 1D adaptive mass wins at low work, and uniform at very high work",
    "δ = 0.1, both methods, at 2e4 and 1e6 steps",
)
def _crossover(run: Run) -> Outcome:
    panel = _panels(run, "6")[f"δ = {GAPS_1D[1]}"]
    low, high = (
        [
            accuracy_at(panel[f"{m}, uniform"], n) / accuracy_at(panel[f"{m}, adaptive"], n)
            for m in ("Ehrenfest", "Car-Parrinello")
        ]
        for n in (2e4, 1e6)
    )
    measured = f"p_E uniform/adaptive (Ehrenfest, CP): {_listed(low)} at low work, {_listed(high)} at high"
    return measured, [ratio > 1 for ratio in low] + [ratio < 1 for ratio in high]


def _best_exponent(run: Run, figure: str, claimed: str) -> Outcome:
    (panel,) = _panels(run, figure).values()
    best = [
        min(panel, key=lambda name: np.nan_to_num(accuracy_at(panel[name], steps), nan=math.inf))
        for steps in (1e4, 1e5, 1e6)
    ]
    return "best: " + ", ".join(best), [name == claimed for name in best]


_AT_THREE_WORKS = "least mean p_E at 1e4, 1e5 and 1e6 steps"
_claim("Fig. 7", "γ = 4 is better than 2 and 6 for Ehrenfest", _AT_THREE_WORKS)(
    lambda run: _best_exponent(run, "7", "γ = 4")
)
_claim("§3", "γ = 2 is the optimum for Car-Parrinello", _AT_THREE_WORKS)(
    lambda run: _best_exponent(run, "8", "γ = 2")
)
_claim("Fig. 8", "γ = 1 is best for Car-Parrinello", _AT_THREE_WORKS)(
    lambda run: _best_exponent(run, "8", "γ = 1")
)


@_claim("Fig. 9", "Standard and translated Ehrenfest give the same mean p_E", "within 25 % at each ε")
def _formulations(run: Run) -> Outcome:
    (panel,) = _panels(run, "9").values()
    pairs = zip(panel["standard"], panel["translated"], strict=True)
    ratios = [a.median("mean_pe") / b.median("mean_pe") for a, b in pairs if a.completed and b.completed]
    parts = [0.8 <= ratio <= 1.25 for ratio in ratios]
    return (
        f"ratio {min(ratios):.3g} to {max(ratios):.3g}; within 25 % at {sum(parts)} of {len(parts)} values",
        parts,
    )


@_claim(
    "Fig. 11",
    "Standard Ehrenfest keeps the energy better than translated",
    "smaller drift over T = 500, at ε = 0.064 and 0.004",
)
def _formulation_energy(run: Run) -> Outcome:
    cases = [{"epsilon": e, "formulation": f} for e in (0.064, 0.004) for f in ("standard", "translated")]
    drift = [
        group.rows[0]["energy_drift"]
        for group in _ensembles(run, [FIGURES["11"].scenario(c) for c in cases], 1)
    ]
    return f"standard {_listed(drift[::2])}; translated {_listed(drift[1::2])}", [
        drift[0] < drift[1],
        drift[2] < drift[3],
    ]


@_claim("Appendix", "p_E = O(M⁻¹ δ⁻⁴)", "fitted slopes of the largest p_E within 10 %")
def _scaling(run: Run) -> Outcome:
    by_mass, by_gap = (
        slope([row["value"] for row in group.rows], [row["max_pe"] for row in group.rows])
        for group in grouped(_rows(run, "appendix"), ["panel"])
    )
    return f"slope {by_mass:.2f} in M, {by_gap:.2f} in δ", [abs(by_mass + 1) < 0.1, abs(by_gap + 4) < 0.4]


@_claim(
    "Fig. 5",
    "M = 1600 takes 2.5e6 steps, and ε = 0.032 takes 2.2e6",
    "medians of 16 within 10 %; the first fixes our time step",
)
def _steps(run: Run) -> Outcome:
    steps = [group.median("steps") for group in _equal_work(run)]
    return _listed(steps, 3), [
        abs(ours / theirs - 1) < 0.1 for ours, theirs in zip(steps, (2.5e6, 2.2e6), strict=True)
    ]


@_claim(
    "Fig. 5", "At equal work adaptive mass gives much smaller p_E", "median of 16 at least 10 times smaller"
)
def _excitation(run: Run) -> Outcome:
    uniform, adaptive = (group.median("mean_pe") for group in _equal_work(run))
    return f"uniform {uniform:.2g}, adaptive {adaptive:.2g}", [adaptive < uniform / 10]


@_claim("Fig. 5", "It keeps the energy better", "smaller median error in |P|²/2 + λ₀, and in |P|²/2 + μ₀")
def _energy(run: Run) -> Outcome:
    uniform, adaptive = (
        [group.median(q) for q in ("ground_energy_error", "energy_drift")] for group in _equal_work(run)
    )
    return f"uniform {_listed(uniform)}; adaptive {_listed(adaptive)}", [
        a < u for a, u in zip(adaptive, uniform, strict=True)
    ]


@_claim("Fig. 5", "It gives more accurate observables", "smaller median error in the mean of sin(X₁X₂)")
def _observables(run: Run) -> Outcome:
    uniform, adaptive = (np.median(_observable_errors(group)) for group in _equal_work(run))
    return f"uniform {uniform:.2g}, adaptive {adaptive:.2g}", [adaptive < uniform]


@_claim(
    "Fig. 2",
    "As the gap shrinks, work grows fast for uniform mass and slowly for adaptive",
    "steps to mean p_E = 0.05, from a₁ = 2.25 to 2.1: uniform grows 1.5 times or more, adaptive less",
)
def _gap_growth(run: Run) -> Outcome:
    panels = _ladders_2d(run)
    uniform, adaptive = (
        work_for(panels[2.1][rule], 0.05) / work_for(panels[2.25][rule], 0.05) for rule in RULES
    )
    return f"uniform grows {uniform:.2g} times, adaptive {adaptive:.2g}", [uniform >= 1.5, adaptive < uniform]


def _ladders_2d(run: Run) -> dict[float, dict[str, list[Group]]]:
    """Figure 2 for its two smaller gaps, with more rungs."""
    ladders = {}
    for a1 in GAPS_2D[1:]:
        series = {name: FIGURES["2"].scenario({"a1": a1, **rule}) for name, rule in RULES.items()}
        ladders[a1] = curves(run(work_points(series, [0.128, 0.064, 0.032, 0.016, 0.008, 0.004, 0.002]), 8))
    return ladders


@_claim(
    "Fig. 2",
    "At high work the two rules come close",
    "mean p_E within a factor 3 at 3e7 steps, a₁ = 2.25 and 2.1",
)
def _high_work(run: Run) -> Outcome:
    ratios = [
        accuracy_at(p["uniform"], 3e7) / accuracy_at(p["adaptive"], 3e7) for p in _ladders_2d(run).values()
    ]
    return f"uniform/adaptive {_listed(ratios)}", [1 / 3 < ratio < 3 for ratio in ratios]


@_claim("Fig. 3", "M varies over many orders of magnitude", "three or more, at a₁ = 2.25 and 2.1")
def _mass_range(run: Run) -> Outcome:
    orders = [
        math.log10(panel["adaptive"][-2].median("max_mass") * 0.004**2) for panel in _ladders_2d(run).values()
    ]
    return f"{_listed(orders)} orders", [order >= 3 for order in orders]


@_claim(
    "§2",
    "ε is problem independent",
    "mean p_E at ε = 0.008 within a factor 10, among the 1D gaps, the 2D gaps, and all",
)
def _problem_independence(run: Run) -> Outcome:
    lines = [Scenario(model="crossing-1d", parameters={"delta": delta}, epsilon=0.008) for delta in GAPS_1D]
    one = [group.median("mean_pe") for group in _ensembles(run, lines, 1)]
    two = [panel["adaptive"][-3].median("mean_pe") for panel in _ladders_2d(run).values()]
    return f"1D: {_listed(one)}; 2D: {_listed(two)}", [
        max(each) < 10 * min(each) for each in (one, two, one + two)
    ]


@_claim(
    "Fig. 4",
    "The observable's error falls as T^(−1/2)",
    "slope of the rms error of 16 runs, T = 40 to 2560, within 0.15",
)
def _convergence(run: Run) -> Outcome:
    durations = [40, 160, 640, 2560]
    groups = _ensembles(run, [FIGURES["4"].scenario({"t_end": t}) for t in durations], 16)
    fitted = slope(durations, [math.sqrt(np.mean(_observable_errors(group) ** 2)) for group in groups])
    return f"slope {fitted:.2f}", [abs(fitted + 0.5) < 0.15]
