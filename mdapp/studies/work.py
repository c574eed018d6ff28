"""Work against accuracy: each way of running gives a curve as its tolerance tightens."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from mdapp.scenario import Scenario
from mdapp.studies.ensembles import Group, Row, grouped
from mdapp.studies.sweeps import StudyPoint

# The two means of p_E. They differ under an adaptive mass, whose steps crowd where the gap is small.
BY_TIME = "mean_pe"
BY_STEPS = "mean_pe_per_step"


def ladder(largest: float, smallest: float, rungs: int) -> list[float]:
    return [float(f"{value:.3g}") for value in np.geomspace(largest, smallest, rungs)]


def at_tolerance(scenario: Scenario, epsilon: float) -> Scenario:
    """One number for every rule: uniform M is 1/epsilon^2, and the kinetic tolerance 10 epsilon^2."""
    rule = scenario.mass_rule  # a default step is chosen anew, since it depends on the mass
    if scenario.is_adaptive:
        return scenario.replace(epsilon=epsilon, mass_rule=rule)
    uniform = scenario.replace(mass=epsilon**-2, mass_rule=rule)
    return (
        uniform.replace(kinetic_tolerance=10 * epsilon**2) if scenario.solver.rule.by_intervals else uniform
    )


def work_points(series: Mapping[str, Scenario], epsilons: Sequence[float]) -> list[StudyPoint]:
    return [
        StudyPoint({"series": name, "tolerance": epsilon}, at_tolerance(scenario, epsilon))
        for name, scenario in series.items()
        for epsilon in epsilons
    ]


def curves(rows: Iterable[Row]) -> dict[str, list[Group]]:
    """For each series its points, from the loosest tolerance to the tightest."""
    by_series: dict[str, list[Group]] = {}
    for group in sorted(grouped(rows, ["series", "tolerance"]), key=lambda group: -group.labels[1]):
        by_series.setdefault(group.labels[0], []).append(group)
    return by_series


def accuracy_at(curve: Sequence[Group], steps: float, mean: str = BY_TIME) -> float:
    """Median mean p_E at this work, by log-log interpolation; NaN beyond the curve."""
    work, pe = _log_curve(curve, mean)
    order = np.argsort(work)
    return (
        float(np.exp(np.interp(np.log(steps), work[order], pe[order], np.nan, np.nan)))
        if len(work)
        else np.nan
    )


def work_for(curve: Sequence[Group], mean_pe: float, mean: str = BY_TIME) -> float:
    """The work from which on the curve stays below this mean p_E; NaN if it does not cross it."""
    work, pe = _log_curve(curve, mean)
    above = np.flatnonzero(pe > np.log(mean_pe))
    if not len(above) or above[-1] == len(pe) - 1:
        return np.nan
    pair = [above[-1] + 1, above[-1]]
    return float(np.exp(np.interp(np.log(mean_pe), pe[pair], work[pair])))


def slope(x: Iterable[float], y: Iterable[float]) -> float:
    """Of the least-squares line on log-log axes; NaN without two points that have a logarithm."""
    pairs = np.array([pair for pair in zip(x, y, strict=True) if pair[0] > 0 and pair[1] > 0])
    return (
        float(np.polyfit(np.log(pairs[:, 0]), np.log(pairs[:, 1]), 1)[0])
        if len(pairs) > 1 and np.ptp(pairs[:, 0])
        else np.nan
    )


def _log_curve(curve: Sequence[Group], mean: str) -> np.ndarray:
    usable = [(group.median("steps"), group.median(mean)) for group in curve if group.median(mean) > 0]
    return np.log(np.array(usable).reshape(-1, 2)).T
