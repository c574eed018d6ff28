import math

import pytest

from mdapp import Scenario
from mdapp.cli import main
from mdapp.execution.executors import on_threads
from mdapp.studies.paper import runs
from mdapp.studies.paper.judging import (
    CHAOTIC_MARGIN,
    Outcome,
    by_both_means,
    compared,
    is_less,
    least,
    verdict,
)
from mdapp.studies.points import StudyPoint, run_points
from mdapp.studies.work import BY_STEPS, BY_TIME, accuracy_at, curves, work_for, work_points
from mdapp.views.study_work import work
from mdapp.web.pages.paper import tally
from tests.support.server import ROOT


def run(points, members):
    return run_points(points, members, on_threads(threads=1))


@pytest.fixture(scope="module")
def rows():
    line = Scenario(model="crossing-1d", t_end=8)
    series = {rule: line.replace(mass_rule=rule) for rule in ("uniform", "adaptive")}
    points = work_points(series, [0.064, 0.032])
    return run([StudyPoint({"panel": "", **labels}, scenario) for labels, scenario in points], 1)


def test_verdicts():
    assert [verdict(parts) for parts in ([True, True], [True, False], [False])] == [
        "holds",
        "holds in part",
        "does not hold",
    ]


@pytest.mark.parametrize(
    ("parts", "expected"),
    [([True, None], "holds"), ([False, None], "does not hold"), ([None, None], "does not hold")],
)
def test_a_tie_counts_for_neither_side(parts, expected):
    assert verdict(parts) == expected


def test_near_equal_numbers_tie_and_are_reported_so():
    outcome = compared([(4.13e-7, 4.17e-7), (4.17e-7, 4.13e-7), (1, 1.2), (1.2, 1)])
    assert outcome.parts == [None, None, True, False]
    assert ["a tie" in text for text in outcome.measured.split(", ")] == [True, True, False, False]
    assert is_less(1, 1.2, CHAOTIC_MARGIN) is None
    assert is_less(math.nan, 1) is None


@pytest.mark.parametrize(
    ("values", "text", "part"),
    [
        ((1, 2, 3), "a", True),
        ((1, 1.05, 3), "a and b tie", None),
        ((2, 1, 1.05), "b and c tie", False),
        ((1, 2, math.nan), "a (no run of c there)", True),
        ((1, math.nan, math.nan), "–", None),
    ],
)
def test_the_least_must_lead_by_the_margin(values, text, part):
    assert least(dict(zip("abc", values, strict=True)), "a")[:2] == (text, [part])


@pytest.mark.parametrize(
    ("by_time", "measured"),
    [
        (1.05, "1"),
        (1.5, "1. By the mean over time: 1.5"),
        (3, "1. By the mean over time (does not hold): 3"),
    ],
)
def test_the_mean_over_steps_decides_and_the_other_is_told_if_it_differs(by_time, measured):
    def measure(run, mean):
        value = {BY_STEPS: 1, BY_TIME: by_time}[mean]
        return Outcome(str(value), [value < 2], [value])

    assert by_both_means(measure)(run)[:2] == (measured, [True])


def test_curves_are_read_by_the_mean_over_time_unless_asked(rows):
    curve = curves(rows)["adaptive"]
    steps, by_time, by_steps = (curve[-1].median(name) for name in ("steps", "mean_pe", "mean_pe_per_step"))
    assert by_steps > 1.2 * by_time
    assert accuracy_at(curve, steps) == pytest.approx(by_time)
    assert accuracy_at(curve, steps, BY_STEPS) == pytest.approx(by_steps)
    assert work_for(curve, 1.0001 * by_time) == pytest.approx(steps, rel=1e-3)
    assert work_for(curve, 1.0001 * by_steps, BY_STEPS) == pytest.approx(steps, rel=1e-3)


def test_the_mean_over_time_is_drawn_beside_a_series_only_if_it_differs(rows):
    def dotted(**options):
        series = {rule: Scenario(mass_rule=rule) for rule in ("uniform", "adaptive")}
        traces = work(rows, series, **options)["traces"]
        return [(trace["ink"], trace["name"]) for trace in traces if trace["line"]["dash"] == "dot"]

    assert dotted() == []
    assert dotted(mean=BY_STEPS) == [("series0", ""), ("text", "mean over time")]


def test_curves_are_extended_to_the_work_asked_for(rows):
    assert all(math.isnan(accuracy_at(curve, 1e5)) for curve in curves(rows).values())
    longer = curves(runs.extended(run, rows, [1e3, 1e5], 1)).values()
    assert [len(curve) for curve in longer] == [3, 3]
    assert all(1e5 < curve[-1].median("steps") < 1.1e5 for curve in longer)


def test_the_tally_agrees_in_number():
    verdicts = ["holds", "holds", "holds in part", "does not hold"]
    assert tally(verdicts, True) == "Of 4 claims checked: 2 hold, 1 holds in part, 1 does not hold."
    assert tally(["holds"], False) == "Of 1 claim checked so far: 1 holds, 0 hold in part, 0 do not hold."


def test_a_panel_of_an_average_names_its_observable(visitor):
    reply = visitor.settle({"figure": "4", "f.t_end": "5"}, page="paper")
    assert reply["panels"][0]["title"].startswith("Average of sin")


@pytest.mark.slow
@pytest.mark.parametrize(("figure", "drawn"), [("7", "mean p_E over steps"), ("appendix", "largest p_E")])
def test_a_table_leads_with_what_its_figure_draws(visitor, figure, drawn):
    reply = visitor.settle({"figure": figure, "f.step": "0.128"}, page="paper")
    assert reply["table"]["headers"][2] == drawn
    assert "mean p_E over time" in reply["table"]["headers"]
    assert drawn in reply["panels"][0]["summary"].lower().replace("p_e", "p_E")


@pytest.mark.slow
def test_the_documented_verdicts_are_what_the_solver_finds(capsys):
    def verdicts(table):
        rows = [line.strip("| \n").split(" | ") for line in table.splitlines() if line.count(" | ") == 4]
        return {row[1]: row[4] for row in rows}

    assert main(["paper", "--markdown"]) == 0
    measured = capsys.readouterr().out
    assert "–" not in measured  # every figure could be measured
    assert len(verdicts(measured)) > 19
    assert verdicts(measured) == verdicts((ROOT / "docs" / "paper.md").read_text("utf-8"))
