"""What is on screen can be saved: while it runs, after Cancel, when it is finished, and after a restart."""

import csv
import io
import json
import threading

import numpy as np
import pytest

from mdapp.scenario.links.query import parse_query, query_of
from mdapp.service import comparisons, computations, jobs, patience
from mdapp.service.jobs import Job
from mdapp.web import downloads, files
from tests.support.server import Visitor, wait_until

HEAT = "studies?model=crossing-1d&study=heat&t_end=1&s.points=5"
RUN = "?mode=uniform&mass=1e7&t_end=500"
SWARM = "compare?model=tully-1&c.methods=ehrenfest&c.members=2000"
SCAN = "compare?model=tully-1&c.view=momentum&c.points=4&c.members=16&c.methods=ehrenfest&c.from=15"


@pytest.fixture
def hold(monkeypatch):
    """Holds each job where it first has something to show, until the event is set. All jobs count as long."""
    release = threading.Event()

    def then_wait(method):
        def held(job, *arguments):
            method(job, *arguments)
            if threading.current_thread() is not threading.main_thread():
                release.wait()

        return held

    monkeypatch.setattr(Job, "announce_first_picture", then_wait(Job.announce_first_picture))
    monkeypatch.setattr(jobs, "LEASE_SECONDS", 1e6)
    monkeypatch.setattr(computations, "_UNASKED_SECONDS", 0)
    monkeypatch.setattr(comparisons, "UNASKED_STEPS", 0)
    monkeypatch.setattr(patience, "_QUEUE_SECONDS", 0)
    monkeypatch.setattr(downloads, "_LOOK_SECONDS", 0)
    monkeypatch.setattr(downloads, "_ROUND_SECONDS", 0.05)
    yield release
    release.set()


@pytest.fixture
def fresh(make_app):
    """Returns a visitor of a server that has just started."""
    return lambda: Visitor(client=make_app(cores=4).test_client())


def ask(visitor, link, **options):
    page, _, query = link.partition("?")
    return visitor.ask(parse_query(query), page=page, **options)


def get(visitor, name, link, extra="", **options):
    page, _, query = link.partition("?")
    return visitor.client.get(f"/files/{name}?{query}&page={page}{extra}", **options)


def begun(visitor, link, name="study.csv"):
    wait_until(lambda: name in ask(visitor, link, intent="go")["downloads"], 60)


def rows_in(response):
    assert response.status_code == 200, response.text
    return list(csv.DictReader(line for line in response.text.splitlines() if not line.startswith("#")))


def without_seconds(rows):
    return [{key: cell for key, cell in row.items() if key != "seconds"} for row in rows]


def test_a_cancelled_study_keeps_its_points_through_a_reload_and_goes_on(fresh, hold):
    visitor = fresh()
    assert "study.csv" not in ask(visitor, HEAT)["downloads"]
    assert get(visitor, "study.csv", HEAT, "&extent=so-far").status_code == 400
    begun(visitor, HEAT)
    assert {row["partial"] for row in rows_in(get(visitor, "study.csv", HEAT))} == {"yes"}

    table = ask(visitor, HEAT, intent="stop")["table"]
    hold.set()
    reloaded = ask(visitor, HEAT, tab="reloaded", arriving=True)
    assert reloaded["table"] == table
    assert reloaded["withheld"]
    assert f"Cancelled with {len(table['rows'])} finished of 25 runs" in reloaded["headline"]
    file = get(visitor, "study.csv", HEAT)
    assert "-study-partial.csv" in file.headers["Content-Disposition"]
    shown = sorted(float(line[table["headers"].index("mean p_E")]) for line in table["rows"])
    assert sorted(float(row["mean_pe"]) for row in rows_in(file)) == pytest.approx(shown, rel=0.006)

    whole = rows_in(get(visitor, "study.csv", HEAT, "&extent=whole"))
    assert len(whole) == 25
    assert "partial" not in whole[0]
    assert not ask(visitor, HEAT)["withheld"]


def test_a_study_that_was_left_shows_its_points_on_return(fresh, hold):
    visitor = fresh()
    begun(visitor, HEAT)
    ask(visitor, "landau-zener?")
    hold.set()
    assert wait_until(lambda: ask(visitor, HEAT)["table"])["rows"]


@pytest.mark.parametrize("link", [SWARM, SCAN])
def test_a_comparison_can_be_saved_while_it_runs_and_after_cancel(fresh, hold, link):
    visitor = fresh()
    begun(visitor, link)
    assert rows_in(get(visitor, "study.csv", link))[0]["partial"] == "yes"
    assert "study.csv" in ask(visitor, link, intent="stop")["downloads"]
    assert rows_in(get(visitor, "study.csv", link))[0]["partial"] == "yes"


def test_a_cancelled_run_is_saved_as_far_as_it_came(fresh, hold, monkeypatch):
    def held_report(job, _):
        if threading.current_thread() is not threading.main_thread():
            hold.wait()

    monkeypatch.setattr(Job, "report", held_report)
    visitor = fresh()
    begun(visitor, RUN, "series.csv")
    assert json.loads(get(visitor, "series.csv", RUN).text.splitlines()[0][1:])["partial"]
    offered = ask(visitor, RUN, intent="stop")["downloads"]
    hold.set()
    assert {"series.csv", "series.npz", "script.py"} <= set(offered)
    assert all(get(visitor, name, RUN).status_code == 200 for name in offered)
    times = [float(row["t"]) for row in rows_in(get(visitor, "series.csv", RUN))]
    assert 0 < times[-1] < 500
    with np.load(io.BytesIO(get(visitor, "series.npz", RUN).data)) as arrays:
        assert json.loads(str(arrays["about"]))["partial"]
        assert arrays["uniform/t"].tolist() == times


@pytest.mark.parametrize(
    ("link", "name"),
    [
        (HEAT, "study.csv"),
        ("studies?model=crossing-1d&study=cheapest&t_end=3", "study.csv"),
        ("compare?model=tully-1&c.methods=ehrenfest&c.members=16", "study.csv"),
        ("?model=crossing-1d&t_end=2&pin1=model%3Dcrossing-1d%26t_end%3D1", "series.csv"),
        ("?model=crossing-1d&t_end=2&members=3", "study.csv"),
        ("?model=crossing-1d&t_end=1&mode=uniform&p.delta=0.5&tab=exact&quantum_mass=15", "study.csv"),
        ("landau-zener?", "study.csv"),
        ("paper?figure=10&f.t_end=0.2", "series.csv"),
    ],
)
def test_every_offered_file_is_given_and_is_the_same_after_a_restart(visitor, fresh, monkeypatch, link, name):
    monkeypatch.setattr(computations, "_UNASKED_SECONDS", 0)
    monkeypatch.setattr(files, "_LONGEST_WAIT_SECONDS", 600)
    page, _, query = link.partition("?")
    offered = visitor.settle(parse_query(query), page=page, intent="go")["downloads"]
    assert name in offered
    assert all(get(visitor, each, link).status_code == 200 for each in offered)
    before = rows_in(get(visitor, name, link))
    assert "partial" not in before[0]
    assert without_seconds(rows_in(get(fresh(), name, link))) == without_seconds(before)


def test_a_file_holds_the_pinned_runs_and_the_runs_of_a_figure(visitor):
    def names(link):
        return {row["run"] for row in rows_in(get(visitor, "series.csv", link, "&extent=whole"))}

    assert names("?t_end=1&" + query_of({"pin2": "t_end=2"})) == {"adaptive", "uniform", "pin-b"}
    assert len(names("paper?figure=10&f.t_end=0.2")) == 4


def test_a_file_that_takes_long_tells_its_progress_and_comes_whole(fresh, hold, monkeypatch):
    monkeypatch.setattr(files, "_LONGEST_WAIT_SECONDS", 0)
    visitor = fresh()

    def progress():
        response = get(visitor, "study.csv", HEAT)
        assert (response.status_code, response.headers["Retry-After"]) == (409, "1")
        return float(response.headers["Mdapp-Progress"])

    assert wait_until(progress) < 1
    assert progress()  # The points so far do not pass for the file.
    hold.set()
    wait_until(lambda: get(visitor, "study.csv", HEAT).status_code == 200)
    assert len(rows_in(get(visitor, "study.csv", HEAT))) == 25


def test_a_page_without_a_table_says_so(visitor):
    response = get(visitor, "study.csv", "?t_end=1")
    assert (response.status_code, "series.csv" in response.text) == (400, True)
