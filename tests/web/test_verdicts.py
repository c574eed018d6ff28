"""What the explorer concludes, and the check that runs once the controls rest."""

import json

import pytest

from mdapp.scenario.links.query import parse_query, query_of
from mdapp.service.fair_queue import FairQueue
from mdapp.service.usage import Purpose, Usage
from mdapp.web.winner import Score, comparison
from tests.support.server import Visitor, wait_until
from tests.web.test_fair_queue import queued

WRONG_PHASE = {"model": "crossing-1d", "mode": "uniform", "mass": "20000"}


def checked(visitor, state):
    def done():
        verdict = visitor.client.get("/check?" + query_of(state | {"browser_tab": visitor.name})).json
        return verdict if verdict["mark"]["state"] != "pending" else None

    visitor.settle(state)
    return wait_until(done, 60)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("model=tully-simple&p.k=8", "has not reached the crossing at X = 0"),
        ("model=tully-extended&t_end=3", "has not reached the crossing"),
        ("model=crossing-1d&t_end=1", "has not reached the crossing at X = 0"),
        ("model=three-state&t_end=0.2", "has not reached the crossing"),
        ("model=crossing-1d&energy=-1.5&x0.1=-2", "too little energy"),
        ("model=crossing-1d&t_end=3", "adaptive mass wins"),
        ("model=tully-simple", "is transmitted: 50% on the lower surface"),
        ("p.a1=2.1&t_end=30&mass=1e8", "No winner, since the work is unequal: uniform mass takes 280 times"),
        ("model=crossing-1d&x0.1=-1&integrator=exponential&epsilon=0.002&step=1", "No winner"),
        ("model=crossing-1d&x0.1=-1&integrator=exponential&epsilon=0.002", "adaptive mass wins"),
    ],
)
def test_the_headline(visitor, query, words):
    assert words in visitor.settle(parse_query(query))["headline"]


def test_running_longer_reaches_the_crossing(visitor):
    state = {"model": "crossing-1d", "t_end": "1"}
    (longer,) = visitor.settle(state)["offers"]
    assert "wins" in visitor.settle(state | longer["set"])["headline"]


def test_an_ensembles_table_holds_its_medians(visitor):
    reply = visitor.settle({"p.a1": "2.1", "t_end": "200", "members": "4"})
    assert "1 times" not in reply["headline"]
    adaptive, uniform = reply["facts"]["rows"]
    assert (adaptive[0], uniform[0]) == ("Adaptive, median of 4", "Uniform, median of 4")
    assert f"nearby starts: adaptive {adaptive[2]}, uniform {uniform[2]}." in reply["headline"]


def test_a_warning_comes_with_a_button_and_reaches_the_exports(visitor):
    state = {
        "model": "crossing-1d",
        "method": "car-parrinello",
        "mode": "uniform",
        "mass": "30",
        "t_end": "50",
    }
    (caution,) = visitor.settle(state)["cautions"]
    head = visitor.client.get("/files/series.csv?" + query_of(state)).text.splitlines()[0]
    assert json.loads(head[1:])["warnings"] == {"uniform": [caution["text"]]}
    assert visitor.settle(state | caution["remedy"]["set"])["cautions"] == []


def test_a_warning_that_both_runs_share_is_given_once(visitor):
    at_the_cone = {"p.a1": "2", "x0.1": "2", "x0.2": "0", "energy": "9", "t_end": "0.1"}
    cautions = visitor.settle(at_the_cone)["cautions"]
    (text,) = (each["text"] for each in cautions if each["title"] == "The start is degenerate")
    assert text.startswith("Two levels are degenerate")  # and not with the name of one run


def test_a_stop_is_in_the_headline_and_leaves_only_its_remedy(visitor):
    state = {"model": "crossing-1d", "mode": "uniform", "mass": "100", "step": "3", "t_end": "50"}
    reply = visitor.settle(state)
    (stop,) = reply["cautions"]
    assert reply["headline"].startswith("Uniform run. ")
    assert (stop["text"], reply["mark"]) == ("", None)
    assert float(stop["remedy"]["set"]["step"]) < 3


@pytest.mark.parametrize(
    ("adaptive", "uniform", "words"),
    [
        (
            (1e-4, 1e-4, 1000),
            (1e-3, 1e-3, 1000),
            "At equal steps, adaptive mass wins: its mean p_E is 10 times",
        ),
        (
            (1e-3, 1e-3, 1000),
            (1e-4, 1e-4, 1000),
            "At equal steps, uniform mass wins: its mean p_E is 10 times",
        ),
        ((1e-4, 1e-4, 1000), (1.2e-4, 1.2e-4, 1000), "the two rules tie: mean p_E is 0.00010 with adaptive"),
        # A tenth more steps would explain a factor of 1.46.
        ((1e-4, 1e-4, 1100), (1.5e-4, 1.5e-4, 1000), "the extra steps of adaptive mass could explain that"),
        ((1e-4, 1e-4, 1000), (1.5e-4, 1.5e-4, 1100), "At about equal steps, adaptive mass wins"),
        ((1e-4, 1e-4, 1000), (1e-3, 1e-3, 2000), "With fewer steps, adaptive mass wins"),
        ((1e-4, 1e-4, 1000), (1.1e-4, 1.1e-4, 2000), "alike, but uniform mass takes 2 times the steps"),
        ((0.2, 0.2, 1000), (0.5, 0.5, 1000), "both runs leave the ground state"),
        ((1e-4, 1e-2, 1000), (1e-3, 1e-3, 1000), "a finer step does not bear that lead out"),
        ((1e-3, 1e-3, 1000), (1e-4, 1e-2, 1000), "a finer step does not bear that lead out"),
        ((1e-4, 1e-4, 2000), (1e-3, 1e-3, 1000), "adaptive mass takes 2 times the steps"),
        ((0, 0, 1000), (0, 0, 1000), "Neither run leaves the ground state at all"),
    ],
)
def test_who_wins(adaptive, uniform, words):
    assert words in comparison(Score(*adaptive), Score(*uniform))


def test_a_studys_points_carry_their_warnings(visitor):
    state = WRONG_PHASE | {"study": "sweep", "s.from": "0", "s.to": "1", "s.points": "2"}
    reply = visitor.settle(state, page="studies")
    (ring,) = (trace for trace in reply["panels"][0]["traces"] if trace["name"] == "has a warning")
    assert "levels cross" in ring["hovertext"][0]
    assert [row[-1] for row in reply["table"]["rows"]] == ["1 completed, 1 with warnings", "1 completed"]


def test_no_page_starts_a_check_and_every_later_page_shows_it(make_app):
    visitor = Visitor(client=make_app().test_client())
    assert visitor.settle(WRONG_PHASE)["mark"]["state"] == "pending"
    assert visitor.client.get("/status").json["jobs"]["started"] == 1
    verdict = checked(visitor, WRONG_PHASE)
    assert verdict["mark"]["state"] == "failed"
    assert "cannot be relied on" in verdict["headline"]
    assert visitor.settle(WRONG_PHASE).items() >= verdict.items()
    assert (
        checked(visitor, WRONG_PHASE | verdict["cautions"][0]["remedy"]["set"])["mark"]["state"] == "passed"
    )


def test_a_chaotic_run_is_marked_with_its_time(visitor):
    verdict = checked(visitor, {"mode": "adaptive", "t_end": "300"})
    assert (verdict["mark"]["state"], verdict["cautions"]) == ("chaotic", [])


@pytest.mark.slow
def test_auto_gives_both_runs_one_step_that_passes(visitor):
    verdict = checked(visitor, {"model": "crossing-1d", "epsilon": "0.016", "step": "auto"})
    assert verdict["mark"]["state"] == "passed"
    assert "At equal steps" in verdict["headline"]


@pytest.mark.slow
def test_a_check_ends_when_its_tab_moves_on_and_never_fills_the_server(make_app):
    app = make_app(max_queue=1)
    visitor, state = Visitor(client=app.test_client()), {"mode": "uniform", "mass": "1e4", "t_end": "3000"}
    visitor.settle(state)
    visitor.client.get("/check?" + query_of(state | {"browser_tab": visitor.name}))
    assert visitor.client.get("/status").json["jobs"]["running"] == 1
    assert Visitor(client=app.test_client()).ask({"mode": "uniform", "t_end": "1"})["panels"]
    visitor.ask({"mode": "uniform", "t_end": "2"})
    wait_until(lambda: visitor.client.get("/status").json["jobs"]["cancelled"] == 1)


def test_background_work_takes_no_place_from_anyone_and_waits_for_everyone(clock):
    cores = FairQueue(1, clock=clock)
    usages = [
        Usage("check", purpose=Purpose.BACKGROUND),
        Usage("first"),
        Usage("later check", purpose=Purpose.BACKGROUND),
        Usage("long", 9),
    ]
    with queued(cores, usages) as served:
        assert served == ["check", "first"]
    assert served[2:] == ["long", "later check"]
