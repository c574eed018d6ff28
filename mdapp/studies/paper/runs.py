"""The runs that the claims rest on."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from mdapp.scenario import Scenario
from mdapp.studies.ensembles import Group, Row, grouped
from mdapp.studies.paper.figures import FIGURES, GAPS_2D, RULES, StudyFigure
from mdapp.studies.sweeps import StudyPoint, varied
from mdapp.studies.work import at_tolerance, curves, ladder, work_points

Run = Callable[[Sequence[StudyPoint], int], list[Row]]  # points and members to rows
Panel = dict[str, list[Group]]  # a curve for each series

HIGH_WORK_1D = 1e7
HIGH_WORK_2D = 1.25e8
NAMED_GAPS = GAPS_2D[1:]  # the two values of a1 that the paper gives


def figure_rows(run: Run, name: str) -> list[Row]:
    figure = FIGURES[name]
    assert isinstance(figure, StudyFigure)
    return run(figure.plan(figure.scenario()), figure.members)


def panels_of(rows: Sequence[Row]) -> dict[str, Panel]:
    return {group.labels[0]: curves(group.rows) for group in grouped(rows, ["panel"])}


def ensembles(run: Run, scenarios: Sequence[Scenario], members: int) -> list[Group]:
    points = [StudyPoint({"case": k}, each) for k, each in enumerate(scenarios)]
    return grouped(run(points, members), ["case"])


def equal_work(run: Run) -> list[Group]:
    """Figure 5: uniform, then adaptive."""
    return ensembles(run, [varied(FIGURES["5"].scenario(), rule) for rule in RULES.values()], 16)


def ladders_1d(run: Run) -> dict[str, Panel]:
    """Figure 6, carried on until uniform mass resolves even the smallest gap."""
    return panels_of(extended(run, figure_rows(run, "6"), [HIGH_WORK_1D / 3, HIGH_WORK_1D], 1))


def rows_2d(run: Run) -> list[Row]:
    """Figure 2 for the named gaps, with more rungs."""
    points = [
        StudyPoint({"panel": f"a₁ = {a1}", **labels}, scenario)
        for a1 in NAMED_GAPS
        for labels, scenario in work_points(
            {name: FIGURES["2"].scenario({"a1": a1, **rule}) for name, rule in RULES.items()},
            ladder(0.128, 0.004, 6),
        )
    ]
    return run(points, 8)


def extended(run: Run, rows: list[Row], works: Sequence[float], members: int) -> list[Row]:
    """The rows, and for each curve a rung just past each of the works that it does not reach."""
    points = []
    for title, panel in panels_of(rows).items():
        for name, curve in panel.items():
            last = curve[-1]
            steps, scenario = last.median("steps"), Scenario(**last.rows[0]["scenario"])
            for work in works:
                if steps < work:
                    # Steps go nearly as 1/ε; aiming a little beyond keeps the work inside the curve.
                    epsilon = float(f"{last.labels[1] * steps / (1.05 * work):.3g}")
                    labels = {"panel": title, "series": name, "tolerance": epsilon}
                    points.append(StudyPoint(labels, at_tolerance(scenario, epsilon)))
    return rows + run(points, members) if points else rows
