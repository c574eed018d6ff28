"""What the Studies page says, held against its own table and curves, its file, and the runs that it opens."""

import csv
import io
import random
import re
from itertools import pairwise

import numpy as np
import pytest

import mdapp
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.query import parse_query, query_of
from mdapp.studies import cheapest
from mdapp.studies.points import executor_for, run_points
from mdapp.web.openings import opened
from tests.support.server import Visitor
from tests.web.test_pages import array, panel

NUMBER = r"(-?\d[\d.]*(?:e-?\d+)?)"
QUANTITIES = {
    "mean_pe": "mean_pe",
    "max_pe": "max_pe",
    "steps": "steps",
    "x.1": "x.1",
    "p.1": "p.1",
    "final population of diabatic state 0": "diabatic0",
}


class Screen:
    """A finished study: its reply, its table by columns, and the rows of its file."""

    def __init__(self, visitor, state, page="studies"):
        self.state = {key: str(value) for key, value in state.items()}
        self.reply = visitor.settle(self.state, page=page, intent="go")
        assert not self.reply["errors"]
        self.headline = self.reply["headline"]
        table = self.reply["table"]
        self.links = table["links"]
        self.lines = [dict(zip(table["headers"], line, strict=True)) for line in table["rows"]]
        file = visitor.client.get(f"/files/study.csv?page={page}&{query_of(self.state)}")
        self.rows = list(csv.DictReader(io.StringIO(file.text)))

    def said(self, pattern):
        found = re.search(pattern.replace("#", NUMBER), self.headline)
        return found and found.groups()

    def check_counts_of_trouble(self):
        stopped = sum(row["status"] != "completed" for row in self.rows)
        warned = sum(row["status"] == "completed" and row["warnings"] != "" for row in self.rows)
        for count, words in ((stopped, "stopped early"), (warned, "ha[sve]+ a warning")):
            expected = (str(count), str(len(self.rows))) if count else None
            assert self.said(rf"(\d+) of (\d+) runs {words}") == expected


def opened_run(link):
    return mdapp.simulate(scenario_of(parse_query(link[1:]))).summary()


def number_in(summary, column):
    if column == "diabatic0":
        return summary["populations"]["diabatic"][0]
    return summary[column[0]][0] if "." in column else summary[column]


def reads(value):
    """What a number of three digits may stand for."""
    return pytest.approx(float(value), rel=0.006, abs=1e-30)


def random_runs(chance):
    return {
        "model": chance.choice(["crossing-1d", "crossing-1d", "conical-2d"]),
        "method": chance.choice(["ehrenfest", "ehrenfest", "car-parrinello"]),
        "mode": chance.choice(["uniform", "adaptive"]),
        "t_end": chance.choice([1, 3, 6]),
        "s.members": chance.choice([1, 1, 2, 3, 4]),
        "seed": chance.randrange(100),
    }


def upper_medians(rows, labels, column):
    values = {}
    for row in rows:
        if row["status"] == "completed":
            values.setdefault(tuple(float(row[label]) for label in labels), []).append(float(row[column]))
    return {place: sorted(each)[len(each) // 2] for place, each in sorted(values.items())}


@pytest.mark.parametrize("seed", range(14))
def test_a_sweeps_sentence_table_curve_and_links_agree(visitor, seed):
    chance = random.Random(seed)
    quantity, column = chance.choice(list(QUANTITIES.items()))
    variable, first, last = chance.choice([("energy", 2, 4), ("t_end", 1, 6), ("x0.1", -2, -1)])
    axis = {"s.vary": variable, "s.from": first, "s.to": last, "s.points": chance.randint(2, 5)}
    shown = {"s.quantity": quantity, "s.axis": chance.choice(["auto", "linear", "log"])}
    screen = Screen(visitor, random_runs(chance) | {"study": "sweep"} | axis | shown)
    screen.check_counts_of_trouble()
    by_place = upper_medians(screen.rows, [variable], column)
    values = list(by_place.values())

    cells = [list(line.values())[1] for line in screen.lines]
    assert values == [reads(cell) for cell in cells if cell != "–"]
    plot = panel(screen.reply, "sweep")
    curve = next(trace for trace in plot["traces"] if trace["mode"] == "lines+markers")
    assert number_in(opened_run(curve["links"][-1]), column) == values[-1]
    assert set(curve["links"]) <= set(screen.links)
    hidden = [value for value in values if value <= 0] if plot["y"].get("log") else []
    assert np.isnan(array(curve["y"])).sum() == len(hidden)
    assert (f"{len(hidden)} of {len(screen.lines)} points" in plot["remark"]) == bool(hidden)

    words = [screen.headline, plot["title"], plot["x"]["title"], plot["y"]["title"], *screen.lines[0]]
    assert not re.search(r"[xp]0?\.1|t_end|_pe", " ".join(words))
    if trend := screen.said("(rises|falls)( unevenly)? from # to #"):
        verb, unevenly, start, end = trend
        assert (start, end.rstrip(".")) == (cells[0], cells[-1])
        ordered = sorted(map(float, cells), reverse=verb == "falls")
        assert (ordered[0], ordered[-1]) == (float(cells[0]), float(cells[-1]))
        assert bool(unevenly) == (ordered != list(map(float, cells)))
    elif between := screen.said("between # and #, highest at .* = #"):
        low, high, place = (text.rstrip(".") for text in between)
        assert (min(values), max(values)) == (reads(low), reads(high))
        assert max(by_place, key=by_place.get) == (reads(place),)
    else:
        (value,) = screen.said("stays at #")
        assert set(cells) == {value.rstrip(".")}


@pytest.mark.parametrize("seed", range(8))
def test_a_heat_maps_sentence_cells_and_hover_agree(visitor, seed):
    chance = random.Random(seed)
    quantity, column = chance.choice(list(QUANTITIES.items()))
    axes = {"s.vary": "energy", "s.from": 2, "s.to": 4, "s.vary2": "t_end", "s.from2": 1, "s.to2": 5}
    shown = {
        "s.points": chance.randint(2, 3),
        "s.quantity": quantity,
        "s.axis": chance.choice(["auto", "log"]),
    }
    screen = Screen(visitor, random_runs(chance) | {"study": "heat"} | axes | shown)
    screen.check_counts_of_trouble()
    by_place = upper_medians(screen.rows, ["energy", "t_end"], column)

    cells = panel(screen.reply, "heat")["traces"][0]
    hovered = [text.rpartition(": ")[2] for line in zip(*cells["hovertext"], strict=True) for text in line]
    assert list(by_place.values()) == [reads(text) for text in hovered if text != "–"]
    assert number_in(opened_run(cells["links"][0][0]), column) == reads(hovered[0])
    for word, pick in (("least", min), ("greatest", max)):
        value, rest = screen.said(f"{word} (?:[^;]* )?is #, ([^;]*)")
        assert pick(by_place.values()) == reads(value)
        if place := re.match(f"at E = {NUMBER} and T = {NUMBER}", rest):
            assert pick(by_place, key=by_place.get) == tuple(
                reads(text.rstrip(".")) for text in place.groups()
            )
        else:
            assert rest.startswith(f"in {hovered.count(value)} cells")


@pytest.mark.parametrize("seed", range(12))
def test_the_winner_of_a_work_study_is_the_lowest_curve(visitor, seed):
    chance = random.Random(seed)
    ways = {
        "s.schemes": chance.choice(["paper", "fast", "paper,fast"]),
        "s.rules": chance.choice(["adaptive", "uniform,adaptive", "uniform,adaptive"]),
        "s.loosest": chance.choice([0.2, 0.1, 0.03]),
        "s.tightest": chance.choice([0.025, 0.008]),
        "s.points": 3,
    }
    screen = Screen(visitor, random_runs(chance) | ways)
    screen.check_counts_of_trouble()
    traces = panel(screen.reply, "work")["traces"]
    curves = {each["name"]: each for each in traces if each["mode"] == "lines+markers" and each["links"]}
    for curve in curves.values():
        run = opened_run(curve["links"][0])
        assert (run["steps"], run["mean_pe"]) == pytest.approx((array(curve["x"])[0], array(curve["y"])[0]))
    spans = {name: array(curve["x"])[[0, -1]] for name, curve in curves.items()}
    if "share no amount of work" in screen.headline:
        ordered = sorted(map(tuple, spans.values()))
        assert all(one[1] < other[0] for one, other in pairwise(ordered))
        return

    said_steps = float(screen.said("At # steps")[0])
    ends = [last for _, last in spans.values() if last == pytest.approx(said_steps, rel=0.05)]
    steps = max(ends, key=lambda end: (sum(first <= end <= last for first, last in spans.values()), end))
    heights = sorted(
        (np.exp(np.interp(np.log(steps), np.log(array(curve["x"])), np.log(array(curve["y"])))), name)
        for name, curve in curves.items()
        if spans[name][0] <= steps <= spans[name][1]
    )
    assert ("not pass there" in screen.headline) == (
        len(heights) < len({row["series"] for row in screen.rows})
    )
    if won := screen.said("“(.*)” does best: its curve is at mean p_E #, # times lower than “(.*?)”"):
        best, value, factor, second = won
        assert [best, second] == [name for _, name in heights[:2]]
        assert float(value) == pytest.approx(heights[0][0], rel=0.06)
        assert float(factor) == pytest.approx(heights[1][0] / heights[0][0], rel=0.06)
        nearest = np.abs(np.log(array(curves[best]["x"]) / steps)).argmin()
        assert not opened_run(curves[best]["links"][nearest])["warnings"]
    elif " tie: " in screen.headline:
        assert heights[1][0] < 1.25 * heights[0][0]
    elif "no winner" in screen.headline:
        assert any(
            row["warnings"] for row in screen.rows if row["series"] in dict(map(reversed, heights[:2]))
        )
    else:
        assert [pytest.approx(float(screen.said("p_E is #")[0].rstrip(".")), rel=0.06)] == [heights[0][0]]


SEARCHES = [
    {"p.a1": 2.1, "t_end": 30, "s.target": 0.001, "s.members": 8},
    {"model": "crossing-1d", "p.delta": 0.5, "integrator": "exponential", "s.target": 0.01},
    {"model": "crossing-1d", "p.delta": 1, "s.target": 0.05},
    *(random_runs(random.Random(seed)) | {"s.target": 0.1 / 3**seed} for seed in range(5)),
]


@pytest.mark.parametrize("state", SEARCHES, ids=range(len(SEARCHES)))
def test_the_cheapest_run_has_the_fewest_steps_and_is_the_one_that_opens(visitor, state):
    screen = Screen(visitor, state | {"study": "cheapest"})
    screen.check_counts_of_trouble()
    target = state["s.target"]
    mean_pe, steps = screen.said("mean p_E # in # steps")
    run = opened_run(screen.reply["offers"][0]["open"])
    assert (run["mean_pe"], run["steps"]) == (reads(mean_pe), reads(steps))
    assert run["mean_pe"] <= target
    assert ("has a warning, so" in screen.headline) == bool(run["warnings"])

    passing = {}
    for line in screen.lines:
        rows = [row for row in screen.rows if row["tolerance"] == line["tolerance ε"]]
        within = sum(row["status"] == "completed" and float(row["mean_pe"]) <= target for row in rows)
        assert line["meeting the target"] == f"{within} of {len(rows)}"
        if within > len(rows) / 2:
            passing[line["tolerance ε"]] = line
    assert float(steps) == min(float(line["steps"]) for line in passing.values())
    (tolerance,) = screen.said("ε = #")
    assert passing[tolerance]["steps"] == steps
    assert ("tries nothing looser" in screen.headline) == (tolerance == "0.256")
    if state.get("s.members", 1) > 1:
        assert f"{passing[tolerance]['meeting the target']} meet the target" in screen.headline


def test_the_cheapest_run_in_python_need_not_have_the_loosest_tolerance():
    scenario = mdapp.Scenario(
        model="crossing-1d", parameters={"delta": 0.5}, integrator="exponential", mass_rule="adaptive"
    )
    rows = cheapest.search(
        scenario, 0.01, 1, lambda points, count: run_points(points, count, executor_for(None))
    )
    passing = [row for row in rows if row["mean_pe"] <= 0.01]
    found = mdapp.cheapest(scenario, 0.01)
    assert mdapp.simulate(found).summary()["steps"] == min(row["steps"] for row in passing)
    assert found.epsilon < max(row["tolerance"] for row in passing)


def test_a_search_that_gives_up_says_where(make_app):
    visitor = Visitor(client=make_app(max_steps=30_000).test_client())
    screen = Screen(visitor, {"study": "cheapest", "model": "crossing-1d", "s.target": 1e-9})
    assert f"stops at ε = {screen.lines[0]['tolerance ε']}, since a tighter run" in screen.headline
    assert not screen.reply["offers"]


@pytest.mark.parametrize("seed", range(5))
def test_the_sentence_on_scattering_counts_what_the_runs_did(visitor, seed):
    chance = random.Random(seed)
    state = {"model": chance.choice(["tully-1", "tully-2", "tully-3"]), "t_end": chance.choice([1500, 6000])}
    screen = Screen(visitor, state | {"s.from": chance.choice([3, 4, 8]), "s.to": 25, "s.points": 4})
    arriving = [row for row in screen.rows if float(row["x.1"]) * float(row["p.1"]) < 0]
    through = [row for row in screen.rows if float(row["x.1"]) > 0 and row not in arriving]
    reflected = 4 - len(arriving) - len(through)
    assert screen.said(r"transmitted at (\w+)") == ("every" if len(through) == 4 else str(len(through)),)
    assert screen.said(r"reflected at (\d)") == ((str(reflected),) if reflected else None)
    assert screen.said(r"At (\d) of 4 .* on its way in") == ((str(len(arriving)),) if arriving else None)
    top = max(through, key=lambda row: float(row["final_pe"]))
    percent, place = screen.said("is #%, at k = #")
    assert (int(percent), float(top["k"])) == (round(100 * float(top["final_pe"])), reads(place.rstrip(".")))


def test_the_library_counts_its_wins_and_opens_both_runs(visitor):
    screen = Screen(visitor, {"study": "library", "s.epsilon": 0.5, "s.gamma": 1})
    by_model = {}
    for row in screen.rows:
        by_model.setdefault(row["name"], {})[row["series"]] = row
    gains = {
        name: float(pair["Uniform"]["mean_pe"]) / float(pair["Adaptive"]["mean_pe"])
        for name, pair in by_model.items()
        if len(pair) == 2 and not any(row["warnings"] for row in pair.values())
    }
    wins = sum(gain > 1.25 for gain in gains.values())
    losses = sum(gain < 0.8 for gain in gains.values())
    assert f"pays on {wins} of {len(gains)} models, most on {max(gains, key=gains.get)}:" in screen.headline
    assert f"loses on {losses or 'none'}" in screen.headline
    assert (f"leaves out {len(by_model) - len(gains)} " in screen.headline) == (len(gains) < len(by_model))

    index = next(k for k, line in enumerate(screen.lines) if line["model"] in gains)
    link = parse_query(screen.links[index][1:])
    visitor.settle(link)
    lines = visitor.client.get(f"/files/series.csv?{query_of(link)}").text.splitlines()[1:]
    ends = {row["run"]: float(row["x1"]) for row in csv.DictReader(lines)}
    pair = by_model[screen.lines[index]["model"]]
    assert ends == {name.lower(): pytest.approx(float(row["x.1"])) for name, row in pair.items()}


def test_a_point_of_the_papers_ensembles_opens_its_own_member(visitor):
    screen = Screen(visitor, {"figure": "2", "f.t_end": "3"}, page="paper")
    curve = next(trace for trace in screen.reply["panels"][0]["traces"] if trace["mode"] == "lines+markers")
    for link, value in zip(curve["links"], array(curve["y"]), strict=True):
        assert opened_run(link)["mean_pe_per_step"] == pytest.approx(value, rel=1e-6)
        assert link in screen.links


def test_a_mean_of_hopping_runs_opens_its_ensemble(visitor):
    state = {"model": "tully-1", "method": "surface-hopping", "s.from": 20, "s.to": 22, "s.points": 2}
    screen = Screen(visitor, state | {"s.members": 10})
    lower = float(screen.lines[0]["final population of adiabatic state 0"])
    assert 0 < lower < 1
    headline = visitor.settle(parse_query(screen.links[0][1:]))["headline"]
    assert re.search(rf"\b({100 * lower:.0f}|{100 - 100 * lower:.0f})\s?%", headline)


@pytest.mark.parametrize(
    ("method", "t_end", "is_biased"),
    [("mash", 1000, True), ("mash", 2500, False), ("surface-hopping", 1000, False)],
)
def test_a_biased_mean_says_so(visitor, method, t_end, is_biased):
    state = {"model": "tully-1", "method": method, "t_end": t_end, "s.from": 20, "s.to": 21, "s.points": 2}
    screen = Screen(visitor, state | {"s.members": 4, "s.quantity": "final population of diabatic state 0"})
    assert ("biased" in " ".join(screen.reply["notices"])) == is_biased
    assert ("biased" in panel(screen.reply, "sweep")["remark"]) == is_biased


def test_negative_points_stay_in_sight_on_a_log_scale(visitor):
    state = {"model": "crossing-1d", "study": "sweep", "s.vary": "t_end", "s.from": 0.5, "s.to": 3}
    screen = Screen(visitor, state | {"s.points": 4, "s.quantity": "x.1", "s.axis": "log"})
    negative = [float(row["x.1"]) for row in screen.rows if float(row["x.1"]) < 0]
    plot = panel(screen.reply, "sweep")
    marks = next(trace for trace in plot["traces"] if trace.get("label") == "off the log scale")
    assert negative == [reads(text) for text in marks["hovertext"]]
    assert (array(marks["y"]) > 10 ** plot["y"]["range"][0]).all()
    assert f"{len(negative)} of 4 points are negative" in plot["remark"]


@pytest.mark.parametrize("link", ["", "model=conical-2d"])
def test_the_page_opens_at_once_on_a_clear_winner(visitor, link):
    state = opened("studies", parse_query(link))
    for tab in ("work", "sweep", "heat", "cheapest"):
        assert not visitor.ask(state | {"study": tab, "s.points": ""}, page="studies")["withheld"]
    screen = Screen(visitor, state)
    assert float(screen.said("“adaptive” does best.* # times lower")[0]) > 10
    assert not any(row["warnings"] for row in screen.rows if row["series"] == "adaptive")


def test_a_number_that_the_study_sets_has_no_control(visitor):
    def keys(**state):
        state = {"model": "crossing-1d", "t_end": "1", "s.points": "2", **state}
        return visitor.ask(state, page="studies", intent="stop")["values"].keys()

    assert not keys(study="heat") & {"p.delta", "epsilon"}
    assert {"p.delta", "epsilon"} & keys(study="cheapest") == {"p.delta"}
