"""The route that lays out a browser's views, and the record that its exports carry."""

import json

import pytest

import mdapp

AXIS = {"title": "x", "range": [0, 1]}
CURVE = {"ink": "series0", "name": "<b>Mine</b>\x00", "meta": 0}
VIEW = {"title": "A view", "x": AXIS, "y": AXIS, "traces": [CURVE]}


def laid_out(app, view=VIEW, count=1, width="85 mm"):
    return app.test_client().post(
        "/files/figure", json={"width": width, "footnote": "", "panels": [view] * count}
    )


def test_a_curve_keeps_its_number_and_its_name_stays_text(app):
    figure = laid_out(app).json
    (curve,) = figure["data"]
    assert (figure["widthCm"], curve["meta"], curve["name"]) == (8.5, 0, "&#60;b>Mine&#60;/b>")


@pytest.mark.parametrize(
    "changes",
    [
        {"title": 5},
        {"title": "a" * 2001},
        {"x": {"title": "x", "range": [0, None]}},
        {"y": AXIS | {"reciprocal": {"title": "", "product": -1}}},
        {"traces": [CURVE | {"ink": "series99"}]},
        {"traces": [CURVE] * 1001},
        {"traces": [CURVE | {"scaleTitle": "z"}]},
        {"traces": [CURVE | {"type": "surface", "z": [[1, 2], [3]]}], "z": {"title": ""}},
        {"atoms": {"labels": []}},
    ],
)
def test_a_malformed_view_is_refused(app, changes):
    assert laid_out(app, VIEW | changes).status_code == 400


@pytest.mark.parametrize("ends", [[1, 1], [1, 0], [-1e300, 1e300], [0, 5e-324], [1e15, 1e15 + 1]])
@pytest.mark.parametrize("is_log", [False, True])
def test_an_axis_of_any_range_is_drawn(app, ends, is_log):
    axis = {"title": "", "range": ends, "log": is_log}
    assert laid_out(app, VIEW | {"x": axis, "y": axis}).status_code == 200


def test_the_limits_are_named(app):
    assert "from 6 to 40 cm" in laid_out(app, width="1 in").text
    assert laid_out(app, count=0).status_code == laid_out(app, count=27).status_code == 400


def test_a_record_opens_its_page_again_from_inside_any_file(app):
    client = app.test_client()
    record = client.get("/files/record.json?page=compare&model=tully-1&c.members=64").data
    assert json.loads(record)["export"] == {"mdapp": mdapp.__version__}
    picture = b"\x89PNG" + bytes(300_000) + record + b"\xff}"
    state = client.post("/files/scenario", data=picture).json
    assert (state["page"], state["model"], state["c.members"]) == ("compare", "tully-1", "64")
