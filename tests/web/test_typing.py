"""What a user typed stays, valid or not. A reload, Back and a link reach the server as `arriving`."""

import random

import pytest

from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.query import parse_query, query_of

CUSTOM = "?model=custom&t_end=1"
LINE = "model=crossing-1d&t_end=1"


def arrive(visitor, link):
    page, _, query = link.partition("?")
    state = parse_query(query)
    return (
        state,
        visitor.ask(state, page=page, arriving=True),
        visitor.settle(state, page=page, arriving=True),
    )


def shown(reply, key):
    widgets = reply["values"][key]
    return widgets.get("box", widgets.get("choice"))["value"]


@pytest.mark.parametrize(
    ("link", "typed", "at_fault"),
    [
        (f"{CUSTOM}&v.1.1=exp(-(x/2)^2", "v.1.1", "v.1.1"),
        (f"{CUSTOM}&definitions=r+%3D", "definitions", "definitions"),
        (f"{CUSTOM}&coordinates=1x", "coordinates", "coordinates"),
        (f"{CUSTOM}&periodic=z", "periodic", "periodic"),
        (f"{CUSTOM}&v.1.1=9&v.2.2=9", "v.2.2", "energy"),
        (f"{CUSTOM}&masses.1=-1", "masses.1", "masses.1"),
        ("?p.a1=2.1&t_end=1&x0.1=50", "x0.1", "energy"),
        (f"?{LINE}&epsilon=1e-", "epsilon", "epsilon"),
        ("?model=h2&t_end=-5", "t_end", "t_end"),
        (f"?{LINE}&psi0=1;", "psi0", "psi0"),
        (f"?{LINE}&window=5", "window", "window"),
        ("?model=three-state&t_end=1&method=mash", "method", "method"),
        (f"studies?{LINE}&s.points=2&s.gammas=2;a", "s.gammas", "s.gammas"),
        ("compare?model=tully-1&t_end=20&c.members=10&energy=-9", "energy", "energy"),
        ("landau-zener?lz.delta=7", "lz.delta", "lz.delta"),
        ("paper?figure=1&f.t_end=-1", "f.t_end", "f.t_end"),
    ],
)
def test_a_wrong_value_stands_in_its_control_with_a_repair_and_plots(visitor, link, typed, at_fault):
    state, _, reply = arrive(visitor, link)
    assert reply["state"] == state
    assert shown(reply, typed) == state[typed]
    assert list(reply["errors"]) == [at_fault]
    assert reply["panels"]
    assert "model" in reply["values"] or "model" not in state
    assert (reply["downloads"], reply["pin"], reply["mark"]) == ([], "", None)
    mended = state | reply["repairs"][-1]["set"]
    assert not visitor.ask(mended, page=reply["page"], intent="stop")["errors"]


@pytest.mark.parametrize(
    "damage",
    ["epsilom=1", "method=magic", "pin1=model%3Dnone", "p.zeta=1", "basis=odd", "lesson=none", "v=7"],
)
def test_only_the_key_that_no_control_can_hold_is_left_out(visitor, damage):
    kept = f"{LINE}&p.delta=0.3&gamma=many"
    _, reply, _ = arrive(visitor, f"?{kept}&{damage}")
    assert reply["state"] == parse_query(kept)
    assert list(reply["errors"]) == ["gamma"]
    (notice,) = reply["notices"]
    assert notice.startswith(f"Left out of this link: {damage.partition('=')[0]} = ")


@pytest.mark.parametrize(
    "link",
    [
        "?model=crossing-1d&t_end=0.1&tab=exact&method=car-parrinello",
        "compare?model=tully-1&c.view=momentum",
        *(f"studies?{LINE}&study={kind}" for kind in ("work", "sweep", "heat", "cheapest")),
        "landau-zener",
        "paper?figure=2",
    ],
)
def test_every_box_of_a_page_keeps_a_text_that_is_no_number(visitor, link):
    page, _, query = link.partition("?")
    state = parse_query(query)
    values = visitor.ask(state, page=page, intent="stop")["values"]
    boxes = [key for key, widgets in values.items() if "box" in widgets]
    for keys in (boxes[start : start + 6] for start in range(0, len(boxes), 6)):
        typed = state | dict(zip(keys, ("1e-", "nan", "inf", "-", "1e999", "a b"), strict=False))
        reply = visitor.ask(typed, page=page, intent="stop", arriving=True)
        assert reply["state"] == typed
        assert sorted(reply["errors"]) == sorted(keys)
        assert [shown(reply, key) for key in keys] == [typed[key] for key in keys]


def test_a_broken_model_keeps_all_that_depends_on_it(visitor):
    state, _, reply = arrive(visitor, f"{CUSTOM}&coordinates=q,1&v.1.1=k q^2&p.k=2&observable=q^2&x0.2=1")
    assert (reply["state"], list(reply["errors"])) == (state, ["coordinates"])


def test_the_last_valid_text_stands_in_and_is_offered(visitor):
    state = parse_query("model=custom&t_end=1&v.1.2=k x %2B")
    reply = visitor.ask(state, before={"v.1.2": "k x"})
    assert "p.k" in reply["values"]
    assert [offer["set"] for offer in reply["repairs"]] == [{"v.1.2": "k x"}]


def test_a_broken_formula_leaves_the_side_bar_as_it_is(visitor):
    state = {"model": "custom", "units": "physical", "t_end": "1", "v.1.2": "k x"}
    visitor.settle(state)
    reply = visitor.ask(state | {"v.1.2": "k x +"}, before={"v.1.2": "k x"})
    assert (list(reply["errors"]), reply["sections"]) == (["v.1.2"], {})


def test_an_open_bracket_is_closed_by_a_button(visitor):
    reply = visitor.ask({"model": "custom", "v.1.2": "exp(-(x/2)^2"})
    assert reply["repairs"] == [{"label": "Add )", "set": {"v.1.2": "exp(-(x/2)^2)"}}]


@pytest.mark.parametrize(("key", "is_wrong"), [("v.1.1", True), ("coordinates", True), ("v.1.2", False)])
def test_an_emptied_entry_does_not_get_the_templates_text(visitor, key, is_wrong):
    state, _, reply = arrive(visitor, f"{CUSTOM}&{key}=+")
    assert reply["state"] == state
    assert shown(reply, key).strip() == ""
    assert (key in reply["errors"]) == is_wrong


def test_an_emptied_coupling_mirrors_its_twin_or_is_zero():
    emptied = {"model": "custom", "v.1.2": " "}
    assert scenario_of(emptied) == scenario_of(emptied | {"v.1.2": "0"})
    assert scenario_of(emptied | {"v.2.1": "x/9"}) == scenario_of(emptied | {"v.1.2": "x/9"})


def test_a_duration_may_be_typed_in_the_unit_of_the_plots():
    scenario = scenario_of({"model": "h2", "t_end": "7,5 fs"})
    assert scenario.t_end * scenario.definition.units.time_scale == pytest.approx(7.5)
    assert scenario_of({"model": "h2", "t_end": "7.5"}).t_end == 7.5


@pytest.mark.parametrize(
    "link",
    [
        "?model=nai",
        "?model=h2",
        "?model=retinal",
        "compare?model=tully-2&c.members=10",
        "studies?model=tully-1&study=sweep",
    ],
)
def test_a_loaded_file_shows_its_defaults_as_they_were_shown_before(visitor, link):
    page, _, query = link.partition("?")
    state = parse_query(query)
    file = visitor.client.get(f"/files/scenario.json?{query_of(state | {'page': page})}").data
    loaded = visitor.client.post("/files/scenario", data=file).json
    loaded.pop("page", None)

    before = visitor.ask(state, page=page, intent="stop")
    after = visitor.ask(loaded, page=page, intent="stop", arriving=True)
    assert after["state"] == loaded
    for key in before["values"]:
        assert len(shown(after, key)) < 12 or shown(after, key) == shown(before, key), key


def test_a_long_number_that_is_no_default_is_shown_whole(visitor):
    reply = visitor.ask(parse_query(f"{LINE}&p.delta=0.3333333333333333&mass=1666.6666666666667"))
    assert (shown(reply, "p.delta"), shown(reply, "mass")) == ("0.3333333333333333", "1666.6666666666667")


@pytest.mark.parametrize("seed", range(2))
def test_whatever_is_typed_into_the_boxes_survives_a_reload(visitor, seed):
    chance = random.Random(seed)
    texts = [
        "0.5",
        "2",
        "-3",
        "1e-",
        "1e99",
        "x +",
        "k x",
        "exp(-(x/2)^2",
        "9 + x^2",
        "x, y",
        "r = x",
        "1; 2",
    ]
    state = {"model": "custom", "t_end": "0.1"}
    reply = visitor.ask(state, intent="stop")
    for _ in range(12):
        boxes = sorted(key for key, widgets in reply["values"].items() if "box" in widgets)
        state = state | {chance.choice(boxes): chance.choice(texts)}
        reply = visitor.ask(state, intent="stop", arriving=True)
        assert reply["state"] == state
        for key in state.keys() & reply["values"].keys():
            assert shown(reply, key) == state[key]
        assert {"model", "coordinates", "v.1.1", "t_end"} <= reply["values"].keys()
