"""The Compare page, through the real callback but without a browser."""

import csv
import io
import re
import threading

import numpy as np
import pytest

from mdapp import Scenario, swarm
from mdapp.scenario.files import parse_fields
from mdapp.scenario.links.query import parse_query, query_of
from mdapp.swarms.pieces import Pieces
from mdapp.web.pages.compare.closest import Miss, miss, ranking, sentence
from tests.support.server import Visitor, wait_until
from tests.web.test_pages import array, assert_drawn, panel

TULLY = {"model": "tully-1", "c.members": "300"}
SCAN = TULLY | {"c.view": "momentum", "c.from": "15", "c.to": "30", "c.points": "2"}


def settled(visitor, state, **options):
    return visitor.settle(state, page="compare", **options)


def curve(plot, name):
    return array(next(trace for trace in plot["traces"] if trace["name"] == name)["y"])


def frames(packed):
    return array(packed).reshape(-1, packed["columns"])


def exported(visitor, state):
    response = visitor.client.get("/files/study.csv?" + query_of(state | {"page": "compare"}))
    return list(csv.DictReader(io.StringIO(response.text)))


def started(app):
    return app.extensions["mdapp"].jobs.figures()["started"]


def test_a_link_without_a_model_has_tullys_first_with_three_swarms(visitor):
    reply = settled(visitor, {"v": "1"}, arriving=True)
    assert_drawn(reply)
    assert (reply["notices"], reply["cautions"]) == ([], [])
    assert reply["values"]["model"]["choice"]["value"] == "tully-1"
    assert reply["values"]["c.members"]["box"]["value"] == "2000"
    assert reply["facts"]["headers"][1:] == ["Exact", "Ehrenfest", "Hopping", "MASH"]


def test_the_still_shows_the_packet_split_and_the_dots_where_it_is(visitor):
    film = panel(settled(visitor, TULLY), "packet")["film"]
    x, (lower, upper) = array(film["waves"][0]["x"]), (frames(wave["heights"]) for wave in film["waves"])
    assert np.average(x, weights=lower[0]) == pytest.approx(-10, abs=0.05)
    assert upper[0].max() < 1e-6
    lower, upper = lower[film["still"]], upper[film["still"]]
    assert 0.4 < upper.sum() / (lower + upper).sum() < 0.6
    assert np.average(x, weights=lower) > np.average(x, weights=upper) > 0  # climbing costs speed
    for dots in film["dots"]:
        assert frames(dots["x"])[film["still"]].mean() == pytest.approx(
            np.average(x, weights=lower + upper), abs=0.4
        )


@pytest.mark.slow
def test_a_packet_in_the_plane_is_drawn_the_right_way_round(visitor):
    state = {"model": "pyrazine-2", "x0.1": "2", "x0.2": "-1", "t_end": "10", "c.members": "100"}
    assert_drawn(reply := settled(visitor, state))
    film = panel(reply, "packet")["film"]
    first = sum(
        (frames(cloud["z"]) ** 2.0).reshape(film["frames"], -1, cloud["z"]["columns"])[0]
        for cloud in film["clouds"]
    )
    (row, column), cloud = np.unravel_index(first.argmax(), first.shape), film["clouds"][0]
    assert (cloud["x0"] + column * cloud["dx"], cloud["y0"] + row * cloud["dy"]) == pytest.approx(
        (2, -1), abs=0.3
    )


def test_the_curves_and_the_export_are_those_of_the_python_function(visitor):
    state = TULLY | {"c.basis": "diabatic", "seed": "3", "c.methods": "ehrenfest,mash"}
    plot, rows = panel(settled(visitor, state), "shares"), exported(visitor, state)
    for method, label in (("ehrenfest", "Ehrenfest"), ("mash", "MASH")):
        drawn = curve(plot, label)
        own = swarm(Scenario(model="tully-1", method=method, seed=3), 300, samples=len(drawn) - 1)
        assert drawn == pytest.approx(own.populations("diabatic")[:, 1], abs=1e-6)
        errors = [float(row["adiabatic stderr 1"]) for row in rows if row["method"] == method]
        assert errors == pytest.approx(own.stderr()[:, 1])


def test_only_what_has_changed_is_solved_again(app, visitor):
    state = TULLY | {"p.k": "23"}
    settled(visitor, state)
    for change, jobs in (({"c.basis": "diabatic"}, 0), ({"decoherence": "energy"}, 1), ({"seed": "1"}, 3)):
        before = started(app)
        assert not settled(visitor, state | change)["errors"]
        assert started(app) - before == jobs, change


def test_the_mean_field_loses_where_the_upper_surface_is_out_of_reach(visitor):
    state = TULLY | {"p.k": "7", "t_end": "7000", "c.methods": "ehrenfest,surface-hopping"}
    assert "surface hopping comes closest" in settled(visitor, state)["headline"]


def test_the_verdict_says_what_the_populations_cannot(visitor):
    reply = settled(visitor, {"model": "morse-1", "t_end": "100", "c.members": "20", "c.basis": "adiabatic"})
    assert "hardly change" in reply["headline"]
    assert reply["offers"][0]["set"] == {"t_end": "300"}
    state = TULLY | {"model": "tully-3", "t_end": "6000", "c.methods": "ehrenfest"}
    assert "But Ehrenfest reflects 0%, not 30%" in settled(visitor, state)["headline"]


@pytest.mark.parametrize("state", [TULLY, SCAN])
def test_the_packet_can_stand_alone(visitor, state):
    assert_drawn(reply := settled(visitor, state | {"c.methods": "none"}))
    assert reply["headline"].startswith("The exact answer alone")


def test_a_copy_of_a_scattering_model_has_the_same_outcomes(visitor):
    state = SCAN | {"c.methods": "none"}
    copy = visitor.ask(state | {"copy": "1"}, page="compare", intent="stop")["state"]
    assert copy["model"] == "custom"
    ours, theirs = (curve(panel(settled(visitor, each), "transmitted-1"), "Exact") for each in (copy, state))
    assert ours == pytest.approx(theirs, abs=2e-3)
    assert "flat surfaces" in settled(visitor, copy | {"v.1.1": "1e-4 x^2", "t_end": "10"})["notices"][-1]


def test_a_miss_is_the_mean_of_each_rows_largest_difference():
    found = miss("A", np.array([[1, 0], [0.6, 0.3]]), np.full((2, 2), 0.01), np.eye(2)[[0, 0]])
    assert (found.size, found.error) == (0.2, 0.01)


@pytest.mark.parametrize(
    ("misses", "words"),
    [
        ([("A", 0.06, 0.01), ("B", 0.04, 0.01)], "No winner within the sampling errors."),
        ([("A", 0.02, 0.01), ("B", 0.01, 0.01)], "every method is close to it: off by at most 0.020."),
        (
            [("A", 0.06, 0.001), ("B", 0.04, 0.001)],
            "B comes closest to it: off by 0.040, against 0.060 for A.",
        ),
        ([("A", 0.06, 0.01), ("B", 0.04, 0.01), ("C", 0.2, 0.01)], "B and A come closest"),
        # C is within its own wide error of A, but it must not be put ahead of B.
        ([("A", 0.04, 0.001), ("B", 0.06, 0.001), ("C", 0.08, 0.05)], "A comes closest"),
        ([("A", 0.04, 0.001, True), ("B", 0.2, 0.001)], "No winner, since A cannot be relied on."),
    ],
)
def test_a_lead_must_exceed_the_errors(misses, words):
    assert words in sentence(ranking([Miss(*each) for each in misses], dimensions=1), "Here", "it")


def test_a_point_against_momentum_opens_the_same_packet(visitor):
    assert_drawn(reply := settled(visitor, SCAN))
    upper = next(trace for trace in panel(reply, "transmitted-1")["traces"] if trace["name"] == "Exact")
    # Landau and Zener's formula nearly holds for a fast packet: the slopes differ by 2AB.
    assert array(upper["y"])[-1] == pytest.approx(
        np.exp(-2 * np.pi * 0.005**2 / (0.032 * 30 / 2000)), abs=0.03
    )
    opened = panel(settled(visitor, parse_query(upper["links"][0].partition("?")[2])), "shares")
    assert curve(opened, "Exact")[-1] == pytest.approx(array(upper["y"])[0], abs=2e-3)
    rows = exported(visitor, SCAN)
    assert len(rows) == 8
    for row in rows:
        shares = [float(row[f"{side} {k}"]) for side in ("transmitted", "reflected") for k in (0, 1)]
        assert sum(shares) == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
def test_what_does_not_suit_the_model_is_left_out_with_the_reason(visitor):
    reply = settled(visitor, {"model": "pyrazine-3", "t_end": "5", "c.members": "100"})
    assert "no exact packet" in reply["notices"][0]
    assert len(panel(reply, "packet")["film"]["dots"]) == 3
    reply = settled(
        visitor, {"model": "morse-1", "t_end": "300", "c.members": "100", "c.methods": "ehrenfest,mash"}
    )
    assert reply["notices"][0].startswith("MASH is left out")
    assert reply["headline"].startswith("At the end, Ehrenfest misses")


@pytest.mark.parametrize("state", [TULLY, SCAN, {"model": "pyrazine-2", "t_end": "5", "c.members": "50"}])
def test_swarms_from_one_point_stand_alone_with_the_reason(visitor, state):
    assert_drawn(reply := settled(visitor, state | {"widths.1": "0"}))
    assert "no exact packet" in reply["notices"][0]
    assert "width of 0" in reply["notices"][0]
    assert reply["headline"].startswith("Without the exact packet")
    assert reply["values"]["widths.1"]["box"]["value"] == "0"


@pytest.mark.parametrize(
    ("state", "key"),
    [
        ({"model": "h2"}, "model"),
        (TULLY | {"c.methods": "car-parrinello"}, "c.methods"),
        (TULLY | {"c.members": "1e7"}, "c.members"),
        (TULLY | {"c.members": "1e6", "t_end": "1e7"}, "c.members"),
        (SCAN | {"c.to": "10"}, "c.to"),
        (SCAN | {"x0.1": "5"}, "x0.1"),
    ],
)
def test_a_bad_value_is_an_error_at_its_control(visitor, state, key):
    assert list(settled(visitor, state)["errors"]) == [key]


@pytest.mark.slow
def test_large_swarms_wait_for_run_grow_on_screen_and_can_be_cancelled(app, visitor):
    state, jobs = TULLY | {"c.members": "1e6"}, app.extensions["mdapp"].jobs
    assert settled(visitor, state)["withheld"]

    def count():
        reply = visitor.ask(state, page="compare", intent="go")
        assert reply["running"]
        found = re.search(r"(\d+) of each swarm's 1000000 members", reply["headline"])
        return int(found[1]) if found else 0

    first = wait_until(count)
    wait_until(lambda: count() > first)
    before = jobs.figures()["cancelled"]
    assert visitor.ask(state, page="compare", intent="stop")["withheld"]
    wait_until(lambda: jobs.figures()["cancelled"] >= before + 3)


@pytest.mark.slow
def test_stop_ends_a_swarm_in_the_middle_of_a_chunk(visitor, monkeypatch):
    state = {"model": "nai", "t_end": "20000", "c.members": "256", "c.methods": "ehrenfest"}
    pieces = []
    advance = Pieces.advance

    def noting(self):
        pieces.append(self)
        advance(self)

    def is_under_way():
        assert visitor.ask(state, page="compare", intent="go")["running"]
        return len(pieces) > 1

    monkeypatch.setattr(Pieces, "advance", noting)
    wait_until(is_under_way)
    visitor.ask(state, page="compare", intent="stop")
    begun = len(pieces)
    wait_until(lambda: not any(thread.name.startswith("mdapp-job") for thread in threading.enumerate()))
    assert len(pieces) <= begun + 1
    assert pieces[-1].outcome is None


def test_the_servers_limit_on_steps_holds(make_app):
    visitor = Visitor(client=make_app(max_study_steps=10**5).test_client())
    assert "would fit" in settled(visitor, TULLY)["errors"]["c.members"]


def test_a_drag_gets_only_the_still(visitor):
    whole, brief = (
        panel(settled(visitor, TULLY, preview=views), "packet")["film"] for views in ((), ["packet"])
    )
    assert (brief["frames"], brief["still"]) == (1, 0)
    still = frames(whole["dots"][0]["x"])[whole["still"]]
    assert frames(brief["dots"][0]["x"])[0] == pytest.approx(still, abs=1e-3)


@pytest.mark.parametrize(
    "state", [{"frustrated": "reverse", "decoherence": "energy"}, {"model": "pyrazine-2", "t_end": "15"}]
)
def test_the_script_and_the_scenario_file_give_the_pages_numbers(visitor, state):
    state = state | {"c.members": "100"}
    assert {"script.py", "scenario.json"} <= set(settled(visitor, state)["downloads"])
    script, saved = (
        visitor.client.get(f"/files/{name}?" + query_of(state | {"page": "compare"}))
        for name in ("script.py", "scenario.json")
    )
    exec(script.text, names := {})
    packet, *swarms = names["results"]
    finals = {row["method"]: float(row["adiabatic 1"]) for row in exported(visitor, state)}
    assert packet.populations()[-1, 1] == pytest.approx(finals.pop("exact"), abs=5e-3)
    assert {each.scenario.method: each.populations()[-1, 1] for each in swarms} == pytest.approx(finals)
    assert Scenario(**parse_fields(saved.data)) == packet.scenario


@pytest.mark.parametrize("view", ["motion", "momentum"])
def test_the_script_for_swarms_from_one_point_has_the_swarms_alone(app, view):
    state = {"widths.1": "0", "model": "tully-1", "c.members": "8", "c.methods": "mash", "c.points": "2"}
    script = app.test_client().get(
        "/files/script.py", query_string=state | {"c.view": view, "page": "compare"}
    )
    names = {}
    exec(script.text, names)
    results = names["results"] if view == "motion" else list(names["results"].values())
    assert [result.members for result in results] == [8] * (1 if view == "motion" else 2)
