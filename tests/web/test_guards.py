"""Passwords, headers, and input that no page of ours would send."""

from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mdapp.scenario.fields import FIELDS
from mdapp.web.pages import PAGES
from tests.support.server import callback

JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=6), inner, max_size=3),
    max_leaves=6,
)
KEYS = [
    *FIELDS,
    "v",
    "mode",
    "rule",
    "tab",
    "window",
    "members",
    "observable",
    "pin1",
    "lesson",
    "study",
    "figure",
    "states",
]
MORE_KEYS = """

"""
WORDS = """
0 1 2 3 -1 0.5 1e-9 1e6 -1e6 1e300 nan 1;2 x 1/x x^9 custom h2 crossing-1d tully-dual car-parrinello
born-oppenheimer  uniform kinetic-energy exponential exact electrons surfaces sweep heat cheapest log
energy step x0.1 max_mass 7 10 <b>
"""
STATES = st.dictionaries(
    st.sampled_from(KEYS + MORE_KEYS.split()) | st.text(max_size=5),
    st.sampled_from(WORDS.split()) | st.text(st.characters(), max_size=8),
    max_size=5,
)
BASES = st.sampled_from(
    [
        {},
        {"model": "custom"},
        {"model": "crossing-1d"},
        {"model": "h4"},
        {"study": "sweep"},
        {"study": "heat"},
        {"study": "cheapest"},
    ]
)


@pytest.fixture(scope="module")
def client(make_app):
    return make_app(max_steps=200_000, max_study_steps=2_000_000, max_unknowns=3000).test_client()


@pytest.mark.slow
@settings(max_examples=300)
@given(base=BASES, state=STATES, page=st.sampled_from(list(PAGES)), arriving=st.booleans())
def test_any_state_gets_an_answer(client, base, state, page, arriving):
    body = callback({"t_end": "2"} | base | state, page=page, arriving=arriving)
    response = client.post("/_dash-update-component", json=body)
    assert response.status_code == 200
    assert "the computation failed" not in response.text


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
    source = body["inputs"][0]
    (
        source
        if place == "value"
        else source["value"]
        if place in source["value"].keys() - {"state"}
        else body
    )[place] = value
    assert client.post("/_dash-update-component", json=value if place == "body" else body).status_code in (
        200,
        400,
        415,
    )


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
    | STATES.map(lambda state: urlencode({"t_end": 1, **state}, errors="replace").encode()),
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
