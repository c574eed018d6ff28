"""A table of curves in the dashboard: its ways in, its errors, and how it is kept however large it is."""

import json
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest

from mdapp import Scenario
from mdapp.models.curves.table import MAX_POINTS
from mdapp.scenario.files import parse_fields
from mdapp.scenario.links.references import TEXTS, Texts, is_reference, references_in
from tests.support.server import Visitor

HEADER = "R (Å),V11 (eV),V22 (eV),V12 (eV)"


def scan(points=20, header=HEADER, coupling=0.1, first=-4.0):
    x = np.linspace(first, first + 8, points)
    u = x - first - 4
    rows = np.column_stack([x, (u + 1) ** 2 / 2, (u - 1) ** 2 / 2, coupling * np.exp(-(u**2))])
    return "\n".join([header, *(",".join(map(repr, row)) for row in rows.tolist())]) + "\n"


SMALL = scan()
LARGE = "# my scan\n" + scan(MAX_POINTS)
SHORT_RUN = {"model": "custom", "t_end": "20", "mode": "uniform"}


def upload(visitor, data, route="scenario"):
    return visitor.client.post(f"/files/{route}", data=data)


def get(visitor, route, state, **more):
    return visitor.client.get(f"/{route}?{urlencode(state | more)}")


def box(reply, key):
    return reply["values"][key]["box"]["value"]


def side_bar(reply):
    return json.dumps(reply["sections"], ensure_ascii=False)


@pytest.fixture
def large(visitor):
    return upload(visitor, LARGE.encode()).json | SHORT_RUN


@pytest.mark.parametrize("page", ["", "compare", "studies"])
def test_the_menu_opens_on_the_example(visitor, page):
    reply = visitor.ask({"model": "table"}, page=page, intent="stop", before={"model": "nai"})
    assert not reply["errors"]
    assert reply["state"]["model"] == "custom"
    assert reply["values"]["model"]["choice"]["value"] == "table"
    assert box(reply, "curves") == reply["state"]["curves"]
    assert box(reply, "v.1.2") == "V12(x)"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_an_upload_is_shown_as_it_was_understood(visitor, encoding):
    state = upload(visitor, SMALL.replace("\n", "\r\n").encode(encoding)).json
    reply = visitor.settle(state | {"t_end": "20"}, arriving=True)
    assert (reply["errors"], box(reply, "curves")) == ({}, SMALL)
    assert "2 diabatic states at 20 points, with x from -4 to 4 Å. V11, V22, V12 in eV." in side_bar(reply)
    assert box(reply, "masses.1") == ""


def test_a_column_in_another_unit_is_named(visitor):
    mixed = scan(header="R (Å),V11 (eV),V22 (eV),V12 (meV)")
    assert "in eV (converted: V12 (meV))." in side_bar(visitor.ask(SHORT_RUN | {"curves": mixed}))


def test_a_factor_before_a_curve_gets_a_slider(visitor):
    reply = visitor.ask(SHORT_RUN | {"curves": SMALL, "v.1.2": "s*V12(x)"})
    assert "slider" in reply["values"]["p.s"]


@pytest.mark.parametrize("arriving", [True, False])
def test_a_wrong_table_stays_in_its_box_and_no_other_model_is_drawn(visitor, arriving):
    lines = SMALL.splitlines()
    wrong = "\n".join([*lines[:5], lines[4].replace("0.", "1.", 1)[:8] + ",oops,1,1", *lines[5:]])
    reply = visitor.ask(upload(visitor, wrong, "curves").json, arriving=arriving)
    assert "line 6" in reply["errors"]["curves"].lower()
    assert (box(reply, "curves"), reply["state"]["curves"], reply["panels"]) == (wrong, wrong, [])


def test_an_emptied_box_is_no_template(visitor):
    reply = visitor.ask({"model": "custom", "curves": " "}, before={"curves": SMALL})
    assert list(reply["errors"]) == ["curves"]


def test_plain_columns_are_named_in_place(visitor):
    state = SHORT_RUN | {"curves": SMALL.partition("\n")[2]}
    reply = visitor.ask(state)
    assert (list(reply["errors"]), box(reply, "columns")) == (["columns"], "")
    state["columns"] = HEADER
    assert not visitor.ask(state)["errors"]
    saved = parse_fields(get(visitor, "files/scenario.json", state, page="").data)
    assert Scenario(**saved).curves == Scenario(curves=SMALL).curves


def test_an_edit_keeps_the_settings_and_another_table_drops_them(visitor):
    state = SHORT_RUN | {"v.1.2": "s*V12(x)", "x0.1": "-2", "method": "ehrenfest"}
    edited = visitor.ask(state | {"curves": SMALL + "4.5,15.125,6.125,0\n"}, before={"curves": SMALL})
    assert (edited["errors"], edited["state"]) == ({}, None)

    other = scan(first=10.0)
    replaced = visitor.ask(
        state | {"curves": other, "columns": HEADER}, before={"curves": SMALL}, intent="stop"
    )
    assert not replaced["errors"]
    assert replaced["state"] == {"model": "custom", "mode": "uniform", "method": "ehrenfest", "curves": other}


@pytest.mark.parametrize("page", ["", "studies"])
def test_a_large_table_is_in_no_reply(visitor, large, page):
    reply = visitor.settle(large | {"s.points": "3"}, page=page, arriving=True)
    assert not reply["errors"]
    assert is_reference(large["curves"])
    assert len(json.dumps(reply)) < len(LARGE) / 3
    assert visitor.client.get(f"/files/tables/{box(reply, 'curves')}").text == LARGE


def test_a_server_that_lacks_a_table_asks_for_it(visitor, large, make_app):
    first = visitor.settle(large)
    state = large | {"pin1": first["pin"]}
    texts = {each: visitor.client.get(f"/files/tables/{each}").text for each in first["references"]}
    TEXTS.clear()
    restarted = Visitor(client=make_app().test_client())

    reply = restarted.ask(state, arriving=True)
    assert set(reply["lacking"]) == set(texts)
    assert (reply["state"], reply["panels"]) == (state, [])
    assert "file" in reply["errors"]["curves"]
    refusal = get(restarted, "files/series.csv", state, page="")
    assert set(refusal.headers["Mdapp-Lacking"].split()) == set(texts)

    for reference, text in texts.items():
        assert upload(restarted, text, "tables").json == {"reference": reference}
    assert not restarted.settle(state)["errors"]
    for name in ("series.csv", "series.npz", "script.py"):
        assert get(restarted, f"files/{name}", state, page="").status_code == 200


def test_a_saved_page_holds_its_own_table_and_those_of_its_pins(visitor, large):
    other = upload(visitor, scan(MAX_POINTS, coupling=0.2)).json | SHORT_RUN
    state = large | {"pin1": visitor.ask(large)["pin"], "pin2": visitor.ask(other)["pin"]}
    saved = get(visitor, "files/scenario.json", state, page="").data
    TEXTS.clear()
    opened = upload(visitor, saved).json
    assert len(references_in(opened)) == 2
    assert all(TEXTS.get(reference) for reference in references_in(opened))
    assert get(visitor, "files/scenario.json", opened, page="").data == saved


def test_a_shared_link_holds_its_tables_where_they_fit(visitor, large):
    assert get(visitor, "files/link", large).json == {"query": None}

    state = upload(visitor, "# Its text is too long for a link.\n" + scan(600)).json | SHORT_RUN
    assert is_reference(state["curves"])
    state["pin1"] = visitor.ask(state)["pin"]
    shared = dict(parse_qsl(get(visitor, "files/link", state).json["query"]))
    assert not references_in(shared)
    files = [get(visitor, "files/scenario.json", each, page="").data for each in (state, shared)]
    assert files[0] == files[1]


def test_larger_input_is_refused_with_its_limit(visitor, make_app):
    assert str(MAX_POINTS) in upload(visitor, scan(MAX_POINTS + 1)).text.replace(" ", "")
    tight = Visitor(client=make_app(max_table_bytes=300_000).test_client())
    for route in ("scenario", "curves", "tables"):
        refusal = upload(tight, LARGE, route)
        assert (refusal.status_code, "300000" in refusal.text) == (413, True)


def test_the_texts_that_were_used_last_stay():
    texts = Texts(most_characters=10)
    first, second = texts.remember("1111"), texts.remember("2222")
    texts.get(first)
    texts.remember("3333")
    assert (texts.get(first), texts.get(second)) == ("1111", None)
