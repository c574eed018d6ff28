"""Passwords, headers, and input that no page of ours would send."""

from typing import NamedTuple
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mdapp.scenario.fields import FIELDS
from mdapp.scenario.links.keys import SCENARIO_KEYS, is_scenario_key
from mdapp.web.pages import PAGES
from tests.support.server import Visitor, callback

JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=6), inner, max_size=3),
    max_leaves=6,
)
WORDS = """
0 1 2 3 -1 0.5 1e-9 1e6 -1e6 1e300 nan 1;2 1,2 2;1 ; , none auto x 1/x x^9 custom h2 crossing-1d tully-dual
car-parrinello born-oppenheimer mash uniform kinetic-energy exponential log energy step x0.1 7 10 <b>
mass=5 model=h2
"""
ANY_VALUE = st.sampled_from(WORDS.split()) | st.text(st.characters(), max_size=8)
# Every page takes these: the keys of a scenario and of a lesson, and those of the other pages.
SHARED_KEYS = [
    *FIELDS,
    *(key for key in SCENARIO_KEYS if not key.startswith("v.")),
    *("v", "v.1.1", "v.1.2", "v.2.1", "lesson", "part", "copy"),
    *(key for page in PAGES.values() for key in page.keys),
]
ANY_STATE = st.dictionaries(st.sampled_from(SHARED_KEYS) | st.text(max_size=5), ANY_VALUE, max_size=2)
# Each page is tried on these models. A page without a menu of models is tried once.
MODELS = ["conical-2d", "crossing-1d", "tully-1", "custom", "h4"]
SHORT = {"t_end": "2"}


class Scene(NamedTuple):
    """A screen that works, with the keys that matter there and the values that it offers for each."""

    page: str
    state: dict[str, str]
    offered: dict[str, list[str]]


class Scenes(list):
    def __repr__(self):  # A failure would otherwise print them all.
        return "scenes"


def options_in(component):
    """The values of the options anywhere within some rendered components."""
    if isinstance(component, list):
        return [value for each in component for value in options_in(each)]
    if not isinstance(component, dict):
        return []
    own = [component["value"]] if isinstance(component.get("value"), str) else []
    return own + options_in(list(component.values()))


def rendered_controls(component):
    """The components of all controls within some components, by key."""
    if isinstance(component, list):
        return {key: control for each in component for key, control in rendered_controls(each).items()}
    props = component.get("props", {}) if isinstance(component, dict) else {}
    if "data-control" in props:
        return {props["data-control"]: component}
    return rendered_controls(props["children"]) if "children" in props else {}


def scene_at(client, page, state):
    """A scene, and the changes that lead to the page's other tabs or figures.

    Its keys are those that the page declares, and those of its controls, its tabs and its menus.
    """
    reply = Visitor(client=client).ask(state, page=page, intent="stop")
    offered = {key: [] for key in PAGES[page].keys}
    sections = [section["children"] for section in reply["sections"].values()]
    offered |= {key: options_in(control) for key, control in rendered_controls(sections).items()}
    for menu in [reply["tabs"], *(panel.get("picker") for panel in reply["panels"] or [])]:
        if menu:
            offered[menu["key"]] = list(menu["options"])
    switch = reply["tabs"]["key"] if reply["tabs"] else "figure"
    return Scene(page, state, offered), [{switch: name} for name in offered.get(switch, [])]


@pytest.fixture(scope="module")
def client(make_app):
    return make_app(max_steps=200_000, max_study_steps=2_000_000, max_unknowns=3000).test_client()


@pytest.fixture(scope="module")
def scenes(client):
    """Each tab of each page on each model, and each of the paper's figures."""
    found = Scenes()
    for page in PAGES:
        for model in MODELS:
            state = SHORT | {"model": model}
            opening, switches = scene_at(client, page, state)
            found += [scene_at(client, page, state | switch)[0] for switch in switches] or [opening]
            if "model" not in opening.offered:
                break
    return found


@st.composite
def upset(draw, scenes):
    """A page, and the state of one of its scenes with other values for some of the keys that matter there."""
    page = draw(st.sampled_from(list(PAGES)))
    scene = draw(st.sampled_from([scene for scene in scenes if scene.page == page]))
    own_keys = [key for key in scene.offered if not is_scenario_key(key)]
    keys = draw(st.lists(st.sampled_from(own_keys), min_size=1, max_size=2))
    keys += draw(st.lists(st.sampled_from(list(scene.offered)), max_size=2))
    state = dict(scene.state)
    for key in keys:
        state[key] = draw(st.sampled_from(scene.offered[key] or ["1"]) | ANY_VALUE)
    return page, state | draw(st.just({}) | ANY_STATE)


@pytest.mark.slow
def test_the_scenes_offer_the_values_of_the_pages_own_keys(scenes):
    offered = {(key, value) for scene in scenes for key, values in scene.offered.items() for value in values}
    assert {("c.methods", "mash"), ("s.vary2", "t_end"), ("s.rules", "uniform"), ("tab", "exact")} <= offered
    assert {"c.from", "s.target", "f.t_end", "lz.speed"} <= {key for key, _ in offered}  # these are in boxes


@pytest.mark.slow
@settings(max_examples=400)
@given(data=st.data(), arriving=st.booleans())
def test_any_state_gets_an_answer(client, scenes, data, arriving):
    page, state = data.draw(upset(scenes))
    response = client.post("/_dash-update-component", json=callback(state, page=page, arriving=arriving))
    assert response.status_code == 200
    assert "the computation failed" not in response.text


@pytest.mark.slow
@settings(max_examples=150)
@given(
    data=st.data(),
    path=st.sampled_from(["files/scenario.json", "files/script.py", "files/study.csv", "check"]),
)
def test_any_state_gets_its_file_or_a_refusal(client, scenes, data, path):
    page, state = data.draw(upset(scenes))
    response = client.get(f"/{path}?{urlencode(state | {'page': page}, errors='replace')}")
    assert response.status_code in (200, 400, 409)
    assert "the computation failed" not in response.text
    if path == "files/scenario.json" and response.status_code == 200:
        assert client.post("/files/scenario", data=response.data).status_code in (200, 400)


@settings(max_examples=200)
@given(
    place=st.sampled_from(
        [
            "body",
            "output",
            "outputs",
            "inputs",
            "changedPropIds",
            "state",
            "parsedChangedPropsIds",
            "value",
            "shapes",
            "number",
            "tab",
        ]
    ),
    value=JSON,
)
def test_any_callback_payload_is_answered_or_refused(client, place, value):
    body = callback({}, page="landau-zener")
    (source,) = body["inputs"]
    if place == "body":
        body = value
    elif place == "value":
        source["value"] = value
    elif place in ("shapes", "number", "tab"):
        source["value"][place] = value
    else:
        body[place] = value
    assert client.post("/_dash-update-component", json=body).status_code in (200, 400, 415)


@settings(max_examples=200)
@given(
    path=st.sampled_from(
        [
            "",
            "files/series.csv",
            "files/study.csv",
            "files/scenario.json",
            "files/qr.svg",
            "_dash-component-suites/dash/x.js",
            "_dash-component-suites/none/x",
            "assets/none.js",
            "_dash-layout",
        ]
    ),
    query=st.binary(max_size=20)
    | ANY_STATE.map(lambda state: urlencode({"t_end": 1, **state}, errors="replace").encode()),
)
def test_any_query_string_is_answered_or_refused(client, path, query):
    response = client.get(f"/{path}", environ_overrides={"QUERY_STRING": query.decode("latin-1")})
    assert response.status_code < 500
    assert b"Traceback" not in response.data


@given(
    st.binary(max_size=40)
    | JSON.map(lambda value: repr({"potential": value}).replace("'", '"').encode(errors="replace"))
)
def test_any_upload_is_loaded_or_refused(client, data):
    assert client.post("/files/scenario", data=data).status_code in (200, 400)


def test_the_password_guards_every_route_but_the_health_check(make_app):
    app = make_app(password="größe")
    client = app.test_client()
    paths = {rule.rule.partition("<")[0] for rule in app.url_map.iter_rules()} | {
        "/assets/page.css",
        "/files/series.csv",
    }
    for path in paths - {"/healthz"}:
        assert [client.open(path, method=method).status_code for method in ("GET", "POST")] == [401, 401]
    assert client.get("/healthz").text == "OK"
    assert [client.get("/", auth=("anyone", word)).status_code for word in ("größe", "grosse", "")] == [
        200,
        401,
        401,
    ]


def test_framing_is_refused_unless_a_site_is_named(app, make_app):
    closed, opened = (
        each.test_client().get("/").headers for each in (app, make_app(embed_from="https://course.example"))
    )
    assert closed["Content-Security-Policy"].endswith("frame-ancestors 'self'")
    assert (closed["X-Frame-Options"], closed["X-Content-Type-Options"]) == ("SAMEORIGIN", "nosniff")
    assert opened["Content-Security-Policy"].endswith("frame-ancestors 'self' https://course.example")
    assert "X-Frame-Options" not in opened
