"""Every lesson step, preset, page and tab, on a projector, a laptop and a phone."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from mdapp.description.studies.base import STUDY
from mdapp.studies.paper.figures import FIGURES
from mdapp.views.catalogue import TABS
from mdapp.web.lessons import lessons
from mdapp.web.presets import PRESETS
from tests.support.browser import control, drawn_series, from_menu, settle, type_into

FAULTS = Path(__file__).with_name("faults.js").read_text("utf-8").partition("export default ")[2]
TWO_FRAMES = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
# The window, whether presenting, and the least size of a plot.
SCREENS = [
    (1280, 720, "1", [320, 180]),
    (1280, 720, "", [200, 110]),
    (1366, 768, "", [200, 110]),
    (375, 667, "", [240, 130]),
]
LINE = "?model=crossing-1d&t_end=3"
LINKS = {
    **{
        f"lesson {name}": [
            link
            for number, step in enumerate(lesson.steps, 1)
            for link in (
                f"?lesson={name}&part={number}",
                *(block.link for block in step.blocks if block.link),
            )
        ]
        for name, lesson in lessons().items()
    },
    **{f"presets {group}": list(presets.values()) for group, presets in PRESETS.items()},
    "tabs": [
        *(f"?p.a1=2.1&quantum_mass=15&tab={tab}" for tab in TABS),
        "?model=custom",
        "?model=tully-simple",
        "?model=lih&t_end=2",
        "landau-zener",
        f"{LINE}&lesson=adaptive",
    ],
    "compare": [
        "compare",
        "compare?c.view=momentum&c.points=3&c.from=15&c.members=100",
        "compare?model=pyrazine-2&t_end=30&c.members=100",
        "compare?model=morse-1&c.members=100",
    ],
    "studies": [f"studies{LINE}&s.points=3&study={study}" for study in STUDY.options],
    "paper": [f"paper?figure={name}" + "&f.t_end=50" * (name in "245") for name in FIGURES],
}


def faults_on_each_screen(page):
    found = []
    for width, height, present, least in SCREENS:
        page.set_viewport_size({"width": width, "height": height})
        page.evaluate("(present) => mdapp.state.change({ present })", present)
        page.evaluate(TWO_FRAMES)
        found += [f"{width}{' presenting' * bool(present)}: {each}" for each in page.evaluate(FAULTS, least)]
    return found


@pytest.mark.parametrize("group", LINKS)
def test_plots_have_room_and_no_text_is_clipped_or_overlaps(visit, group):
    page, found = visit(LINKS[group][0], viewport={"width": 375, "height": 667}, reduced_motion="reduce"), {}
    for link in LINKS[group]:
        page.evaluate("(link) => mdapp.state.open(link)", link)
        settle(page)
        if page.locator("#run").count():
            page.click("#run")
            settle(page)
        if group.startswith("lesson"):
            if page.locator("#scrubber").is_visible():
                page.fill("#scrubber", "1000")  # for the verdict
            expect(page.locator("[data-mjx-error], #notices p")).to_have_count(0)
        found[link] = faults_on_each_screen(page)
    assert {link: faults for link, faults in found.items() if faults} == {}


def test_the_walk_would_notice_faults(visit):
    page = visit(LINE)
    page.add_style_tag(content=".legend { margin-top: -1.2rem } #play { margin-left: -60rem }")
    found = " ".join(page.evaluate(FAULTS, [2000, 100]))
    for words in ("a plot of", "overlaps", "play is out of sight", "is cut off"):
        assert words in found


def test_start_here_plays_and_its_one_slider_rescues_the_electrons(visit):
    page = visit()
    from_menu(page, "Lessons", "Start here")
    expect(page.locator("#play")).to_have_text("Pause")
    expect(page.locator(".card")).to_have_count(1)
    for step in ("2 of 3", "3 of 3"):
        page.get_by_role("button", name="Next").click()
        expect(page.locator(".lesson-ways")).to_contain_text(step)
    expect(page.locator("#headline")).to_contain_text("leave the ground state")
    expect(page.get_by_role("slider", name="M:")).to_have_count(1)
    expect(page.locator(".control:visible")).to_have_count(1)
    type_into(page, "mass", "1e7")
    expect(page.locator("#headline")).to_contain_text("keep to the ground state")


def test_a_prediction_is_not_given_away_and_arrow_keys_step_through_a_lesson(visit):
    page = visit("?lesson=adaptive&present=1")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".lesson-ways")).to_contain_text("2 of 4")
    expect(page.locator("#headline")).to_contain_text("Predict")
    expect(page.locator("#plot .js-line")).to_have_count(0)
    expect(page.locator(".dial b")).to_have_text(["Adaptive", "Uniform"])
    answer = page.locator("#section-lesson details")
    expect(answer.locator(".prose")).to_be_hidden()
    answer.locator("summary").press("Enter")
    expect(answer.locator(".prose")).to_be_visible()
    page.keyboard.press("ArrowRight")
    expect(page.locator(".lesson-ways")).to_contain_text("3 of 4")
    expect(answer.locator(".prose")).to_be_hidden()
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#headline")).to_contain_text("Predict")
    page.fill("#scrubber", "1000")
    expect(page.locator("#headline")).to_contain_text("adaptive mass wins")
    expect(page.locator("#plot .js-line").first).to_be_attached()


def test_views_and_numbers_explain_themselves_by_keyboard_and_touch(visit):
    page, note = visit(LINE, has_touch=True), ".explanation"
    page.get_by_role("button", name="Explain: Excitation").press("Enter")
    expect(page.locator(note)).to_contain_text("has left the ground state")
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Explain: Excitation")).to_be_focused()
    page.locator("#facts").get_by_role("button", name="drift").tap()
    expect(page.locator(note)).to_contain_text("should conserve")
    page.locator(note).get_by_role("button", name="Glossary").tap()
    expect(page.locator("dialog")).to_contain_text("Ergodic limit")


def test_on_a_phone_the_other_views_and_the_controls_are_one_tap_away(visit):
    page = visit(LINE, viewport={"width": 375, "height": 667}, has_touch=True)
    page.locator("[data-view=energy]").tap()
    expect(page.locator(".card")).to_have_attribute("data-panel", "energy")
    expect(control(page, "epsilon")).to_be_in_viewport()
    page.locator("#fold").tap()
    expect(control(page, "model")).to_be_in_viewport()
    assert page.evaluate(FAULTS, [240, 130]) == []


def test_legends_toggle_and_hover_names_the_series_and_the_quantity(visit):
    page = visit(LINE)
    panels = ("map", "mass", "pe", "energy")
    before = [drawn_series(page, panel) for panel in panels]
    page.locator("[data-panel=pe] .legend").get_by_role("button", name="Adaptive").click()
    for panel, spanned in zip(panels, before, strict=True):
        assert min(spanned["Adaptive"], spanned["Uniform"]) > 0, panel
        now = drawn_series(page, panel)
        assert (now["Adaptive"], now["Uniform"]) == (0, pytest.approx(spanned["Uniform"])), panel
    page.locator("#plot .subplot.x2y2 .point").nth(2).hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text("Uniformtime t: ")
    expect(page.locator(".hovertext")).to_contain_text("M: ")


def test_stale_plots_look_it_and_offer_the_repair(visit):
    page = visit(LINE)
    type_into(page, "energy", "-5")
    expect(page.locator("#board")).to_have_css("opacity", "0.4")
    page.get_by_role("button", name="Raise E").click()
    expect(page.locator("#board")).to_have_css("opacity", "1")


def test_the_check_runs_by_itself_and_its_advice_is_a_button(visit):
    page = visit("?model=crossing-1d&mode=uniform&mass=20000")
    expect(page.locator("[data-check]")).to_have_attribute("data-check", "failed")
    page.locator("#cautions").get_by_role("button", name="Use step").click()
    expect(page.locator("[data-check]")).to_have_attribute("data-check", "passed")
