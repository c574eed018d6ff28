"""Pins have names, work on Compare, and are in the exports."""

import csv
import io
import json
import threading
from urllib.parse import urlencode

import numpy as np
import pytest

import mdapp
from mdapp.description.pins import MAX_NAME_LENGTH
from mdapp.scenario.links.query import parse_query
from mdapp.scenario.links.references import references_in
from mdapp.service import comparisons
from tests.support.server import Visitor, wait_until

RUN = {"model": "crossing-1d", "t_end": "1", "mode": "adaptive"}
PACKET = {"model": "tully-1", "p.k": "20", "t_end": "1500", "c.members": "16", "c.methods": "ehrenfest,mash"}
SCAN = PACKET | {"c.view": "momentum", "c.from": "20", "c.points": "2"}
AWKWARD = ["=1+1", "adaptive", "<b>\"%{x}\", '$x$' ../a\\b 🙂"]


def pin(state, name=""):
    return urlencode(state | {"name": name})


def compared(visitor, state):
    reply = visitor.settle(state, page="compare")
    assert not reply["errors"]
    return reply


def download(visitor, name, state, page=""):
    response = visitor.client.get(f"/files/{name}", query_string=state | {"page": page})
    assert response.status_code == 200, response.text
    return response


def series(visitor, state, page=""):
    head, *lines = download(visitor, "series.csv", state, page).text.splitlines()
    return json.loads(head[1:]), list(csv.DictReader(lines))


def table(visitor, state, page):
    return list(csv.DictReader(io.StringIO(download(visitor, "study.csv", state, page).text)))


def pinned_lines(reply, panel=-1):
    return [trace["name"] for trace in reply["panels"][panel]["traces"] if trace["name"][1:2] == ":"]


def test_a_name_stands_for_the_differences_which_the_buttons_and_the_explanation_keep(visitor):
    reply = visitor.settle(RUN | {"pin2": pin(RUN | {"p.delta": "0.3"}, " wide\ngap\0")})
    assert reply["facts"]["rows"][-1][0] == "B: wide gap"
    assert "B: wide gap" in pinned_lines(reply, 1)
    naming = next(offer for offer in reply["offers"] if offer["label"] == "Name B")
    assert "δ = 0.3" in naming["data"]["about"]
    assert naming["data"]["about"] in reply["explanation"]


def test_a_name_has_a_limit(visitor):
    assert not visitor.ask(RUN | {"pin1": pin(RUN, "🙂" * MAX_NAME_LENGTH)})["errors"]
    errors = visitor.ask(RUN | {"pin1": pin(RUN, "x" * (MAX_NAME_LENGTH + 1))})["errors"]
    assert f"at most {MAX_NAME_LENGTH} characters" in errors["pin1"]


@pytest.mark.parametrize("name", AWKWARD)
def test_two_pins_with_one_awkward_name_stay_apart_in_every_export(visitor, name):
    state = RUN | {"pin1": pin(RUN | {"t_end": "2"}, name), "pin3": pin(RUN | {"t_end": "3"}, name)}
    about, rows = series(visitor, state)
    ends = {"adaptive": 1, f"pin-a ({name})": 2, f"pin-c ({name})": 3}
    assert {row["run"]: float(row["t"]) for row in rows} == ends
    assert {run: fields["t_end"] for run, fields in about["scenarios"].items()} == ends

    with np.load(io.BytesIO(download(visitor, "series.npz", state).data)) as arrays:
        runs = json.loads(str(arrays["about"]))["scenarios"]
        assert [arrays[f"{run}/t"][-1] for run in runs] == [1, 2, 3]
        assert all(key.count("/") <= 1 and "\\" not in key for key in arrays)

    names = {"print": lambda *_: None}
    exec(download(visitor, "script.py", state).text, names)
    assert {key: run.t[-1] for key, run in names["pinned"].items()} == {f"A: {name}": 2, f"C: {name}": 3}

    loaded = visitor.client.post("/files/scenario", data=download(visitor, "scenario.json", state).data).json
    assert parse_query(loaded["pin3"])["name"] == name


def test_a_file_can_leave_the_pins_out(visitor):
    about, _ = series(visitor, RUN | {"pin1": pin(RUN), "pins": "0"})
    assert list(about["scenarios"]) == ["adaptive"]


def test_a_pinned_comparison_keeps_its_numbers_costs_nothing_and_has_no_say(visitor):
    before = compared(visitor, PACKET)
    faster = PACKET | {"p.k": "25"}
    alone = compared(visitor, faster)
    reply = visitor.ask(
        faster | {"c.pin1": before["pin"]}, page="compare", intent="stop"
    )  # It starts nothing.
    assert reply["headline"] == alone["headline"]
    assert reply["pin"] == alone["pin"]
    *own, pinned = reply["facts"]["rows"]
    assert own == alone["facts"]["rows"]
    assert pinned == ["A: k = 20 (upper surface)", *before["facts"]["rows"][1][1:]]
    assert pinned_lines(reply) == ["A: k = 20 (Exact)", "A: k = 20 (Ehrenfest)"]


def test_a_pin_draws_the_swarm_that_has_changed_and_keeps_a_method_that_is_gone(visitor):
    state = PACKET | {"c.methods": "ehrenfest", "c.pin1": pin(PACKET, "both")}
    reply = compared(visitor, state)
    assert pinned_lines(reply) == ["A: both (MASH)"]
    assert reply["facts"]["headers"][-1] == "MASH"
    assert [row[-1] == "–" for row in reply["facts"]["rows"]] == [True, True, False]


def test_a_pins_label_has_what_only_a_swarm_reads(visitor):
    state = PACKET | {"c.methods": "surface-hopping"}
    reply = compared(visitor, state | {"c.pin1": pin(state | {"seed": "5", "c.members": "8"})})
    assert "= 5, 8 members" in reply["facts"]["rows"][-1][0]


def test_a_lost_pin_is_solved_again_after_the_pages_own_results(make_app, monkeypatch):
    release = threading.Event()
    solve = comparisons._solve_packet
    order = []

    def held(scenario, *more):
        order.append(scenario.parameters["k"])
        assert scenario.parameters["k"] == 20 or release.wait(120)
        return solve(scenario, *more)

    monkeypatch.setattr(comparisons, "_solve_packet", held)
    visitor = Visitor(client=make_app().test_client())
    state = PACKET | {"c.pin1": pin(PACKET | {"p.k": "22"})}
    try:
        wait_until(lambda: visitor.ask(state, page="compare") and len(order) == 2, 120)
        waiting = visitor.ask(state, page="compare")
    finally:
        release.set()
    assert order == [20, 22]
    assert waiting["running"]
    assert "not solved yet" in waiting["facts"]["rows"][-1][0]
    whole = compared(visitor, state)
    assert whole["headline"] == waiting["headline"]
    assert len(pinned_lines(whole)) == 2


@pytest.mark.parametrize(
    ("kept", "reason"),
    [
        ({"model": "crossing-1d", "t_end": "0.1", "mass": "100"}, "scaled and physical"),
        ({"model": "super-exchange", "t_end": "10"}, "another number of states"),
        (SCAN, "Against momentum"),
    ],
)
def test_a_pin_that_does_not_fit_the_plots_says_why(visitor, kept, reason):
    reply = compared(visitor, PACKET | {"c.pin2": pin(kept | {"c.methods": "none"})})
    assert not pinned_lines(reply)
    assert any(line.startswith("Pin B is not drawn") and reason in line for line in reply["notices"])
    assert "Unpin B" in str(reply["offers"])


def test_a_pin_in_another_unit_of_time_is_converted(visitor):
    in_fs = {"model": "tully-1", "p.k": "20", "units": "physical", "units.time": "fs", "t_end": "48.3777"}
    reply = compared(visitor, PACKET | {"c.pin1": pin(in_fs | {"c.methods": "none"})})
    assert reply["panels"][-1]["x"]["range"][1] == pytest.approx(2000, rel=1e-5)


@pytest.mark.parametrize("kept", ["model=water", "model=none", "model=tully-1&c.members=1e6&t_end=1e6"])
def test_a_pin_that_cannot_be_compared_is_left_out_of_a_link(visitor, kept):
    reply = visitor.ask(PACKET | {"c.pin1": kept}, page="compare", arriving=True)
    assert reply["state"] == PACKET
    assert "c.pin1" in reply["notices"][0]


def test_a_pinned_scan_is_drawn_and_exported(visitor):
    state = SCAN | {"p.C": "0.002", "p.k": "9", "c.pin1": compared(visitor, SCAN)["pin"]}
    assert pinned_lines(compared(visitor, state)) == ["A: C = 0.005 (Exact)", "A: C = 0.005 (Ehrenfest)"]
    pinned = [row for row in table(visitor, state, "compare") if row["pin"] == "pin-a"]
    alone = table(visitor, SCAN, "compare")
    assert [row["transmitted 1"] for row in pinned] == [row["transmitted 1"] for row in alone]
    assert json.loads(pinned[0]["scenario"])["parameters"]["C"] == 0.005


def test_the_files_of_a_comparison_hold_its_packet_its_swarms_and_its_pins(visitor):
    state = PACKET | {"p.k": "25", "c.pin1": pin(PACKET, "slow"), "pin1": pin(RUN)}
    shown = compared(visitor, state)
    assert {"series.csv", "series.npz"} <= set(shown["downloads"])
    about, rows = series(visitor, state, "compare")
    momenta = {run: fields["parameters"]["k"] for run, fields in about["scenarios"].items()}
    methods = ["exact", "ehrenfest", "mash"]
    assert momenta == dict.fromkeys(methods, 25) | {f"pin-a (slow) {method}": 20 for method in methods}
    finals = {row["run"]: float(row["adiabatic1"]) for row in rows}
    numbers = [float(cell) for row in shown["facts"]["rows"][1:] for cell in row[1:]]
    assert list(finals.values()) == pytest.approx(numbers, abs=5e-4)
    in_table = {(row["pin"], row["method"]): row["adiabatic 1"] for row in table(visitor, state, "compare")}
    assert list(map(float, in_table.values())) == list(finals.values())


def test_the_plain_route_on_compare_gives_the_single_run_and_the_menu_what_is_shown(visitor):
    _, plain = series(visitor, PACKET, "compare")
    assert {row["run"] for row in plain} == {"uniform"}
    _, shown = series(visitor, PACKET | {"series": "shown"}, "compare")
    assert {row["run"] for row in shown} == {"exact", "ehrenfest", "mash"}


def test_the_table_of_a_pinned_comparison_is_among_a_states_references():
    reference = "sha256." + "0" * 32
    assert references_in({"c.pin3": f"curves={reference}"}) == [reference]


@pytest.mark.parametrize(
    ("page", "state"),
    [
        ("", RUN | {"members": "2"}),
        ("", RUN | {"mode": "uniform", "p.delta": "0.5", "tab": "exact", "quantum_mass": "15"}),
        ("compare", PACKET),
        ("studies", RUN | {"study": "sweep", "s.points": "2"}),
        ("landau-zener", {}),
    ],
)
def test_every_table_and_script_has_its_scenario_and_the_version(visitor, page, state):
    first = table(visitor, state, page)[0]
    assert first["mdapp"] == mdapp.__version__
    assert json.loads(first["page"])["path"] == page
    assert json.loads(first["scenario"])["model"]
    script = download(visitor, "script.py", state, page).text
    assert f"mdapp {mdapp.__version__}" in script
    assert "mdapp.Scenario(" in script
