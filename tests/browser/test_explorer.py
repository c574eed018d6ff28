from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from mdapp.web.packing import packed, quantised
from tests.support.browser import (
    card_options,
    choose,
    control,
    drawn_series,
    from_menu,
    set_speed,
    settle,
    type_into,
)
from tests.support.server import wait_until

LINE = "?model=crossing-1d"


def state(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def callbacks(page):
    return sum("_dash-update" in url for url in page.asked)


def point_in(page, panel, across, up):
    """The pixel at these shares of a panel's plotting area."""
    area = page.evaluate("(id) => mdapp.board.placed().find((place) => place.panel.id === id).area", panel)
    board = page.locator("#board").bounding_box()
    return board["x"] + area["left"] + across * area["width"], board["y"] + area["top"] + (1 - up) * area[
        "height"
    ]


def drag(page, start, end, steps=5):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=steps)
    page.mouse.up()
    settle(page)


def axis_range(page, name):
    return page.evaluate("(name) => document.getElementById('plot').layout[name].range", name)


def test_it_opens_solved_with_everything_in_sight_after_one_request(visit):
    visit()  # so that the runs are cached, and a busy machine cannot make the page poll
    page = visit()
    expect(page.locator("#headline")).to_contain_text("At equal steps")
    expect(page.locator(".card")).to_have_count(5)
    for part in [
        *page.locator(".card").all(),
        *page.locator("#controls > div .control").all(),
        page.locator("#advanced"),
    ]:
        expect(part).to_be_in_viewport(ratio=0.99)
    expect(control(page, "step")).to_be_hidden()
    for panel in ("map", "mass", "pe", "energy"):
        spanned = drawn_series(page, panel)
        assert min(spanned["Adaptive"], spanned["Uniform"]) > (0.3 if panel == "map" else 0.95), panel
    assert callbacks(page) == 1


def test_boxes_and_sliders_follow_each_other(visit):
    page = visit(LINE)
    thumb = control(page, "epsilon").get_by_role("slider")
    type_into(page, "epsilon", "1e-2")
    expect(thumb).to_have_attribute("aria-valuenow", "-2")
    type_into(page, "p.delta", "0,5")
    expect(control(page, "p.delta").get_by_role("slider")).to_have_attribute("aria-valuenow", "0.5")
    headline, before = page.inner_text("#facts"), callbacks(page)
    thumb.press("ArrowRight")
    settle(page)
    expect(control(page, "epsilon").locator("input[aria-label]")).to_have_value("0.0102")
    assert page.inner_text("#facts") != headline
    assert callbacks(page) == before + 1


def test_plots_follow_a_drag_and_end_on_its_last_value(visit):
    page = visit(LINE)
    page.evaluate("() => { window.paints = 0; document.addEventListener('mdapp:painted', () => paints++); }")
    track = control(page, "p.delta").locator(".mantine-Slider-track").bounding_box()
    page.mouse.move(track["x"] + 0.1 * track["width"], track["y"] + 3)
    page.mouse.down()
    for k in range(2, 8):
        page.mouse.move(track["x"] + k / 10 * track["width"], track["y"] + 3, steps=4)
    page.wait_for_function("() => paints > 1")  # the button is still down
    page.mouse.up()
    settle(page)
    dragged, value = page.inner_text("#facts td >> nth=0"), state(page)["p.delta"]
    assert float(value) == pytest.approx(0.7, abs=0.08)
    expect(control(page, "p.delta").locator("input[aria-label]")).to_have_value(value)
    page.reload()
    settle(page)
    assert page.inner_text("#facts td >> nth=0") == dragged


def test_letting_go_does_not_wait_for_a_preview_and_the_late_preview_is_dropped(visit):
    page, held = visit(LINE), []

    def hold_previews(route):
        if route.request.post_data_json["inputs"][0]["value"]["preview"]:
            held.append(route)
        else:
            route.continue_()

    page.route("**/_dash-update-component*", hold_previews)
    track = control(page, "p.delta").locator(".mantine-Slider-track").bounding_box()
    drag(page, *((track["x"] + share * track["width"], track["y"] + 3) for share in (0.1, 0.7)), steps=20)
    steps = page.inner_text("#facts td >> nth=0")
    with page.expect_request_finished():
        held.pop().continue_()
    settle(page, seconds=5)
    assert not held
    assert page.inner_text("#facts td >> nth=0") == steps
    expect(page.locator("#board.sketched")).to_have_count(0)


def test_a_bad_value_is_flagged_and_the_plots_stay(visit):
    page = visit(LINE)
    curves = "() => JSON.stringify(document.getElementById('plot').data)"
    drawn = page.evaluate(curves)
    type_into(page, "gamma", "<b>four</b>")
    expect(control(page, "gamma").get_by_role("alert")).to_contain_text("'<b>four</b>' is not a number")
    assert page.evaluate(curves) == drawn
    type_into(page, "gamma", "3")
    expect(control(page, "gamma").get_by_role("alert")).to_be_empty()


def test_controls_change_with_the_model_and_the_method(visit):
    page = visit()
    choose(page, "model", "Avoided crossing (1D)")
    expect(control(page, "p.a1")).to_have_count(0)
    choose(page, "method", "Car-Parrinello")
    expect(control(page, "gamma").locator("input[aria-label]")).to_have_value("2")
    choose(page, "integrator", "Reversible RATTLE")
    choose(page, "mode", "Uniform")
    expect(control(page, "epsilon")).to_have_count(0)
    type_into(page, "p.delta", "0.3")
    assert state(page) == {
        "v": "1",
        "model": "crossing-1d",
        "method": "car-parrinello",
        "integrator": "reversible",
        "mode": "uniform",
        "p.delta": "0.3",
    }


def test_time_axes_are_linked_and_zoom_survives_an_update(visit):
    page = visit()
    drag(page, point_in(page, "pe", 0.2, 0.5), point_in(page, "pe", 0.4, 0.5))
    drag(page, point_in(page, "map", 0.3, 0.3), point_in(page, "map", 0.7, 0.7))
    zoomed = axis_range(page, "xaxis")
    assert zoomed[1] - zoomed[0] < 4.5
    type_into(page, "p.a1", "2.4")
    assert axis_range(page, "xaxis") == zoomed
    for name in ("xaxis2", "xaxis3", "xaxis4", "xaxis5"):
        assert axis_range(page, name) == pytest.approx([20, 40], abs=0.5)
    page.click("#reset-zoom")
    settle(page)
    assert axis_range(page, "xaxis3") == [0, 100]


def test_a_long_run_shows_progress_and_is_cancelled_or_superseded(visit, server):
    page = visit("?mode=uniform&mass=1e8&t_end=0.1", locale="en")  # a context of its own, for the clock
    box = control(page, "t_end").locator("input[aria-label]")
    box.fill("5000"), box.press("Enter")
    page.wait_for_function("() => document.querySelector('progress')?.value > 0")
    page.click("#cancel")
    settle(page)
    expect(page.locator("#headline")).to_contain_text("of 5000")
    page.clock.install()
    page.click("#run")
    expect(page.locator("progress")).to_be_visible()
    type_into(page, "t_end", "0.2")
    asked = callbacks(page)
    page.clock.run_for(2000)  # any poll that the long run left behind is now due
    wait_until(lambda: server.status()["jobs"]["running"] == 0, what="the long run to end")
    settle(page)
    assert callbacks(page) == asked
    expect(page.locator("#facts")).to_contain_text("62\u202f500")
    assert axis_range(page, "xaxis2") == [0, 0.2]


def test_playback_moves_the_picture_without_a_request(visit):
    page = visit(LINE)
    expect(page.locator("[data-check]")).not_to_have_attribute("data-check", "pending")
    before = len(page.asked)

    def picture():
        return page.evaluate(
            "() => ['#overlay', '.dial canvas'].map((name) => document.querySelector(name).toDataURL())"
        )

    blank = picture()
    set_speed(page, "0.5×")
    page.click("#play")
    expect(page.locator("#clock")).not_to_have_text("t = 0.000")
    page.click("#play")
    paused = picture()
    page.fill("#scrubber", "197")  # the first pass of the crossing
    assert [len(set(canvas)) for canvas in zip(blank, paused, picture(), strict=True)] == [3, 3]
    assert float(page.get_attribute("#scrubber", "aria-valuetext").rpartition(" ")[2]) > 1e6
    assert len(page.asked) == before


def test_a_click_on_the_map_places_the_start_or_the_intersection(visit):
    page = visit("?t_end=5")
    for target, keys in (("start", ("x0.1", "x0.2")), ("intersection", ("p.a1", "p.a2"))):
        card_options(page, "map").get_by_label("What a click on the map places").select_option(target)
        page.keyboard.press("Escape")
        settle(page)
        expected = [
            low + 0.55 * (high - low) for low, high in (axis_range(page, name) for name in ("xaxis", "yaxis"))
        ]
        page.mouse.click(*point_in(page, "map", 0.55, 0.55))
        page.wait_for_function("(key) => mdapp.state.get(key)", arg=keys[1])
        settle(page)
        assert [float(state(page)[key]) for key in keys] == pytest.approx(expected, abs=0.03)


def test_pins_presets_and_reset(visit):
    page = visit(LINE)
    for delta in ("0.2", "0.3", "0.4"):
        page.click("#pin")
        settle(page)
        type_into(page, "p.delta", delta)
    expect(page.locator("[data-panel=pe] .legend")).to_contain_text("A: δ = 0.1")
    page.click("#pin")
    expect(page.locator("#notices")).to_contain_text("Three runs are pinned")
    page.get_by_role("button", name="Unpin B").click()
    expect(page.locator("[data-panel=pe] .legend")).not_to_contain_text("B:")
    from_menu(page, "Presets", "Losing the ground state")
    expect(page.locator("#headline")).to_contain_text("leave the ground state")
    from_menu(page, "More", "Reset")
    wait_until(lambda: settle(page) or state(page) == {"v": "1", "p.a1": "2.1"})


def test_a_typed_matrix_gets_sliders_and_is_typeset(visit):
    page = visit("?model=custom")
    entry = control(page, "v.1.2").locator("input")
    entry.fill("k exp(-x^2")
    expect(control(page, "v.1.2").get_by_role("alert")).to_contain_text("entry (1, 2), position 11")
    entry.press("End"), entry.press(")")
    expect(control(page, "p.k")).to_be_visible()
    expect(control(page, "p.d")).to_have_count(0)
    expect(entry).to_be_focused()
    expect(page.locator("#section-typeset mjx-container > svg")).to_be_visible()
    choose(page, "states", "3")
    expect(page.locator(".matrix input")).to_have_count(9)
    choose(page, "template", "Jahn-Teller cone (2D)")
    expect(control(page, "v.1.2").locator("input")).to_have_value("k y")
    expect(page.locator("#section-typeset [data-c='1D466']").first).to_be_attached()  # an italic y
    page.get_by_role("button", name="Surfaces").click()
    expect(page.locator("#plot .gl-container canvas")).to_be_visible()


@pytest.mark.parametrize(
    ("study", "point"), [("sweep", ".scatterlayer .point"), ("heat", ".heatmaplayer image")]
)
def test_a_click_on_a_studys_point_opens_its_run(visit, study, point):
    page = visit(f"studies{LINE}&study={study}&s.points=3&s.from=0.1&s.to=0.3")
    box = page.locator(f"#plot {point}").nth(int(study == "sweep")).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator(".hovertext")).to_be_visible()
    page.mouse.down(), page.mouse.up()
    expect(page.locator("[data-panel=map]")).to_be_visible()
    assert state(page)["p.delta"] == "0.2"
    page.go_back()
    expect(page.locator("#details table")).to_be_visible()


@pytest.mark.parametrize("older_browser", [False, True])
def test_the_page_reads_the_numbers_that_the_server_packs(visit, older_browser):
    page, values = visit(LINE), np.random.default_rng(0).normal(size=(40, 5))
    if older_browser:
        page.evaluate("() => delete Uint8Array.fromBase64")
    sent = {"table": packed(values, "f8"), "parts": [quantised(values[:, 0]), packed([])], "name": "kept"}
    read = page.evaluate(
        """async (sent) => JSON.parse(JSON.stringify(
             (await import("/assets/modules/arrays.js")).unpacked(sent),
             (_, item) => (ArrayBuffer.isView(item) ? [...item] : item)))""",
        sent,
    )
    assert (read["table"], read["parts"][1], read["name"]) == (values.tolist(), [], "kept")
    assert read["parts"][0] == pytest.approx(values[:, 0], abs=np.ptp(values[:, 0]) / 2**16)
