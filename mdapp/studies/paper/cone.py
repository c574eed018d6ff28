"""The claims about the two-dimensional model as its gap and its tolerance change: Figures 2 to 4."""

from __future__ import annotations

import math

import numpy as np

from mdapp.studies.ensembles import Group, Row, grouped
from mdapp.studies.paper.figures import FIGURES, GAPS_1D, RULES
from mdapp.studies.paper.judging import (
    CHAOTIC_MARGIN,
    CHAOTIC_TIES,
    Outcome,
    by_both_means,
    claim,
    compared,
    listed,
)
from mdapp.studies.paper.runs import ensembles, extended, observable_errors, panels_of
from mdapp.studies.points import Runner, StudyPoint
from mdapp.studies.work import accuracy_at, ladder, slope, work_for, work_points

_NAMED_GAPS = (2.25, 2.1)  # These are the two values of a1 that the paper gives.
_HIGH_WORK = 1.25e8  # This is a number of steps.


def _rows(run: Runner) -> list[Row]:
    """Returns the rows of Figure 2 for the named gaps, with more rungs."""
    points = []
    for a1 in _NAMED_GAPS:
        series = {name: FIGURES["2"].scenario({"a1": a1, **rule}) for name, rule in RULES.items()}
        for labels, scenario in work_points(series, ladder(0.128, 0.004, rungs=6)):
            points.append(StudyPoint({"panel": f"a₁ = {a1}", **labels}, scenario))
    return run(points, 8)


def _adaptive_at(run: Runner, epsilon: float) -> list[Group]:
    """Returns, for each named gap, the runs with adaptive mass at this tolerance."""
    rows = [row for row in _rows(run) if row["series"] == "adaptive" and row["tolerance"] == epsilon]
    return grouped(rows, ["panel"])


@claim(
    where="Fig. 2",
    says="As the gap shrinks, work grows fast for uniform mass and slowly for adaptive",
    test="steps to mean p_E = 0.05, from a₁ = 2.25 to 2.1: adaptive grows less than uniform, which grows "
    f"1.5 times or more; {CHAOTIC_TIES}",
)
@by_both_means
def growth_of_work(run: Runner, mean: str) -> Outcome:
    wide, narrow = panels_of(_rows(run)).values()

    def growth(rule: str) -> float:
        return work_for(narrow[rule], 0.05, mean) / work_for(wide[rule], 0.05, mean)

    uniform = growth("uniform")
    adaptive = growth("adaptive")
    comparison = compared([(adaptive, uniform)], CHAOTIC_MARGIN)
    return Outcome(
        measured=f"growth factor {comparison.measured}",
        parts=[uniform >= 1.5, *comparison.parts],
        numbers=[adaptive, uniform],
    )


@claim(
    where="Fig. 2",
    says="At high work the two rules come rather close",
    test="mean p_E within a factor 3 at 1.25e8 steps, a₁ = 2.25 and 2.1, medians of 4",
)
@by_both_means
def close_at_high_work(run: Runner, mean: str) -> Outcome:
    # These are the dearest runs of all. With 4 members, both gaps of a rule fit in one set of lanes.
    rows = extended(run, _rows(run), works=[_HIGH_WORK], members=4)
    ratios = []
    for panel in panels_of(rows).values():
        uniform = accuracy_at(panel["uniform"], _HIGH_WORK, mean)
        adaptive = accuracy_at(panel["adaptive"], _HIGH_WORK, mean)
        ratios.append(uniform / adaptive)
    return Outcome(
        measured=f"uniform/adaptive {listed(ratios)}",
        parts=[1 / 3 < ratio < 3 for ratio in ratios],
        numbers=ratios,
    )


@claim(
    where="Fig. 3",
    says="In an example at ε = 0.004, M varies over many orders of magnitude",
    test="three or more; the example's gap is not given, so at a₁ = 2.25 and 2.1",
)
def range_of_mass(run: Runner) -> Outcome:
    epsilon = 0.004  # The least M is 1/ε².
    orders = [math.log10(group.median("max_mass") * epsilon**2) for group in _adaptive_at(run, epsilon)]
    return Outcome(f"{listed(orders)} orders", parts=[order >= 3 for order in orders])


@claim(
    where="§2",
    says="ε sets the excitation whatever the problem",
    test="Ehrenfest's mean p_E at ε = 0.008 within a factor 10, among the 1D gaps, the 2D gaps, and all",
)
@by_both_means
def independent_of_the_problem(run: Runner, mean: str) -> Outcome:
    epsilon = 0.008
    scenarios_1d = [FIGURES["6"].scenario({"delta": delta, "epsilon": epsilon}) for delta in GAPS_1D]
    in_1d = [group.median(mean) for group in ensembles(run, scenarios_1d, members=1)]
    in_2d = [group.median(mean) for group in _adaptive_at(run, epsilon)]
    in_both = in_1d + in_2d
    return Outcome(
        measured=f"{listed(in_1d)} in 1D; {listed(in_2d)} in 2D",
        parts=[max(values) < 10 * min(values) for values in (in_1d, in_2d, in_both)],
        numbers=in_both,
    )


@claim(
    where="Fig. 4",
    says="At ε = 0.004 the observable's error falls as T^(−1/2)",
    test="slope of the rms error of 16 runs, T = 40 to 2560, within 0.15",
)
def convergence(run: Runner) -> Outcome:
    durations = [40, 160, 640, 2560]
    scenarios = [FIGURES["4"].scenario({"t_end": duration}) for duration in durations]
    groups = ensembles(run, scenarios, members=16)
    rms_errors = [math.sqrt(np.mean(observable_errors(group) ** 2)) for group in groups]
    fitted = slope(durations, rms_errors)
    return Outcome(f"slope {fitted:.2f}", parts=[abs(fitted + 0.5) < 0.15])
