"""Every lesson step, preset, page and tab, on a projector, a laptop and a phone."""

import re
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import expect

from mdapp.description.studies.base import STUDY
from mdapp.studies.paper.figures import FIGURES
from mdapp.views.catalogue import TABS
from mdapp.web.lessons import lessons
from mdapp.web.presets import PRESETS
from tests.support.browser import card_options, control, drawn_series, enlarge, from_menu, settle, type_into
from tests.support.server import wait_until

FAULTS = Path(__file__).with_name("faults.js").read_text("utf-8").partition("export default ")[2]
# A change of the look lays the page out at once, so nothing waits for the browser to report the size.
ARRANGE = """async ({ width, height, present }) => {
  while (innerWidth !== width || innerHeight !== height) await new Promise(requestAnimationFrame);
  mdapp.state.change({ present });
}"""
# Plotly's drawing is most of what a new size costs, and the layout does not depend on it.
SWITCH_PLOTLY = """(isOn) => {
  window.react ??= Plotly.react;
  Plotly.react = isOn ? window.react : () => {};
  document.getElementById("plot").style.display = isOn ? "" : "none";
}"""
INTERACTIVE = (
    "button, a[href], input, select, textarea, summary, [tabindex='0'], "
    "[role=slider], [role=radio], [role=tab], [role=combobox]"
)
IN_SIGHT = """(elements) => elements.filter((element) => {
  const { top, bottom } = element.getBoundingClientRect();
  return element.checkVisibility({ visibilityProperty: true }) && bottom > 0 && top < innerHeight;
}).map((element) => element.ariaLabel ?? element.textContent)"""
AREAS = "() => Object.fromEntries(mdapp.board.placed().map(({ panel, area }) => [panel.id, area]))"


class Screen(NamedTuple):
    width: int
    height: int
    least: tuple[int, int]  # This is the least drawing area of a plot.
    present: str = ""

    @property
    def is_phone(self):
        return self.width <= 900


LAPTOP = Screen(1366, 650, (200, 110))
PHONE = Screen(375, 667, (240, 130))
SCREENS = [Screen(1280, 720, (320, 180), "1"), Screen(1280, 720, (200, 110)), LAPTOP, PHONE]
LESSON_SCREENS = [
    Screen(1280, 720, (300, 180), "1"),
    Screen(1024, 768, (200, 110), "1"),
    LAPTOP,
    PHONE,
    Screen(375, 553, (240, 130)),
    Screen(360, 640, (240, 130)),
    Screen(320, 568, (200, 130)),
    Screen(667, 375, (240, 130)),
    Screen(667, 331, (240, 130)),
    Screen(844, 390, (240, 130)),
]
LINE = "?model=crossing-1d&t_end=3"
LINKS = {
    "lessons' buttons": [
        block.link
        for lesson in lessons().values()
        for step in lesson.steps
        for block in step.blocks
        if block.link
    ],
    **{f"presets {group}": list(presets.values()) for group, presets in PRESETS.items()},
    "tabs": [
        *(f"?p.a1=2.1&quantum_mass=15&tab={tab}" for tab in TABS),
        "?model=custom",
        "?model=table",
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


def resize(page, screen):
    page.set_viewport_size({"width": screen.width, "height": screen.height})
    page.evaluate(ARRANGE, screen._asdict())


def faults(page, screen):
    found = page.evaluate(FAULTS, {"least": screen.least, "mayScroll": screen.is_phone})
    return [
        f"{screen.width}×{screen.height}{' presenting' if screen.present else ''}: {each}" for each in found
    ]


def open_whole(page, link):
    """Opens a link, and brings out all that it withholds: a long computation, and a verdict to predict."""
    page.evaluate("(link) => mdapp.state.open(link)", link)
    settle(page)
    if page.locator("#run").count():
        page.click("#run")
        settle(page)
    if page.evaluate("() => mdapp.state.get('reveal')") and page.locator("#scrubber").is_visible():
        page.fill("#scrubber", "1000")


def walk(visit, links, screens):
    """Returns the faults of each link. All screens are laid out for it, and Plotly draws on them in turn."""
    page = visit(LINE, reduced_motion="reduce")
    found = []
    for number, link in enumerate(links):
        page.evaluate(SWITCH_PLOTLY, False)
        open_whole(page, link)
        if "lesson=" in link:
            expect(page.locator("[data-mjx-error], #notices p")).to_have_count(0)
        drawn = screens[number % len(screens)]
        for screen in sorted(screens, key=lambda each: each == drawn):
            if screen == drawn:
                page.evaluate(SWITCH_PLOTLY, True)
            resize(page, screen)
            found += [f"{link} at {each}" for each in faults(page, screen)]
    return found


def test_every_step_of_a_lesson_shows_its_views_and_its_text_on_every_screen(visit):
    links = [
        f"?lesson={name}&part={number + 1}"
        for name, lesson in lessons().items()
        for number in range(len(lesson.steps))
    ]
    assert walk(visit, links, LESSON_SCREENS) == []


def test_plots_have_room_and_no_text_is_clipped_or_overlaps(visit):
    links = dict.fromkeys(link for group in LINKS.values() for link in group)
    assert walk(visit, links, SCREENS) == []


def test_the_walk_would_notice_faults(visit):
    page = visit("?lesson=adaptive&part=2")
    page.evaluate("() => document.querySelector('[data-panel=pe]').removeAttribute('data-panel')")
    page.add_style_tag(
        content=".legend { margin-left: -6rem } #play { translate: -90rem } .lesson-text { max-height: 3px }"
    )
    found = " ".join(faults(page, Screen(1440, 900, (2000, 100))))
    for words in (
        "a plot of",
        "pe is dropped",
        "is 3 high",
        "overlaps",
        "play is out of sight",
        "is cut off",
    ):
        assert words in found


def test_the_first_screen_is_calm_and_the_path_is_its_large_picture(visit):
    page = visit()
    expect(page.locator("[data-check]")).not_to_have_attribute("data-check", "pending")
    assert len(page.locator("main").locator(INTERACTIVE).evaluate_all(IN_SIGHT)) <= 20
    assert len(page.locator(INTERACTIVE).evaluate_all(IN_SIGHT)) <= 50

    for width, height in [(1366, 650), (1280, 720), (1440, 900), (1920, 1080), (2560, 1300)]:
        screen = LAPTOP._replace(width=width, height=height)
        resize(page, screen)
        assert list(page.evaluate(AREAS)) == ["map", "mass", "pe", "energy", "average"], screen
        assert_path_leads(page)
        assert faults(page, screen) == []
    drawn = page.locator("#plot .nsewdrag").first.bounding_box()
    assert drawn["height"] == pytest.approx(page.evaluate(AREAS)["map"]["height"], abs=1)

    page.locator("[data-view=error]").click()
    expect(page.locator("[data-panel=error]")).to_be_visible()


def assert_path_leads(page):
    areas = page.evaluate(AREAS)
    path = areas.pop("map")
    assert min(path["width"], path["height"]) >= 280
    assert all(
        path["width"] * path["height"] > 1.5 * area["width"] * area["height"] for area in areas.values()
    )


def test_every_overview_leads_with_the_path_and_keeps_what_was_asked_for(visit):
    pin = "pin1=model%3Dcrossing-1d%26t_end%3D3%26p.delta%3D0.3"
    page = visit(LINE)
    page.evaluate(SWITCH_PLOTLY, False)
    for link, view in [
        ("?model=h2&t_end=2", "molecule"),
        (f"{LINE}&{pin}", "distance"),
        ("?t_end=3&members=4", "members"),
        ("?model=tully-1", "populations"),
    ]:
        open_whole(page, link)
        for screen in (LAPTOP, LAPTOP._replace(width=1440, height=900), Screen(1920, 1080, (320, 180), "1")):
            resize(page, screen)
            assert view in page.evaluate(AREAS), (link, screen)
            assert_path_leads(page)


def test_on_a_phone_late_equations_and_a_new_step_leave_the_lesson_readable(visit):
    screen = Screen(375, 553, (240, 130))
    page = visit(LINE, viewport={"width": screen.width, "height": screen.height}, has_touch=True)
    held = []
    page.route(re.compile("async-mathjax"), lambda route: held.append(route))
    open_whole(page, "?lesson=adaptive&part=2")
    wait_until(lambda: page.title() and held)  # Playwright calls the route only while it is spoken to.
    assert faults(page, screen) == []
    page.unroute_all()
    expect(page.locator(".lesson-text mjx-container").first).to_be_visible()
    assert faults(page, screen) == []

    control(page, "epsilon").scroll_into_view_if_needed()
    position = page.evaluate("() => scrollY")
    assert position > 0
    assert page.evaluate("() => (mdapp.board.draw(), scrollY)") == position
    page.get_by_role("button", name="Next").tap()
    expect(page.locator(".lesson-ways")).to_contain_text("3 of 4")
    expect(page.locator(".lesson-text")).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="Other views").tap()
    page.locator("[data-view=energy]").tap()
    expect(page.locator("[data-panel=energy]")).to_be_visible()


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
    page = visit(LINE, has_touch=True)
    note = page.locator(".explanation")
    button = page.get_by_role("button", name="Options: Excitation")
    button.press("Enter")
    expect(note).to_contain_text("has left the ground state")
    page.keyboard.press("Escape")
    expect(button).to_be_focused()

    button.press("Enter")
    note.get_by_role("button", name="Glossary").press("Tab")
    expect(page.get_by_role("button", name="Options: Energy")).to_be_focused()
    enlarge(page, "pe")
    expect(page.get_by_role("button", name="Show all views")).to_be_focused()

    page.get_by_role("button", name="Explain: the verdict").tap()
    expect(note).to_contain_text("should conserve")
    page.get_by_role("button", name="Playback options").tap()
    expect(note).to_contain_text("The grey hand")
    note.get_by_label("Draw as it goes").tap()
    expect(page.locator("#headline")).to_contain_text("Predict")
    card_options(page, "pe").get_by_role("button", name="Glossary").tap()
    expect(page.locator("dialog")).to_contain_text("Ergodic limit")


def test_on_a_phone_the_other_views_and_the_controls_are_one_tap_away(visit):
    page = visit(LINE, viewport={"width": 375, "height": 667}, has_touch=True)
    expect(page.locator("#headline")).to_be_visible()
    page.locator("[data-view=energy]").tap()
    expect(page.locator(".card")).to_have_attribute("data-panel", "energy")
    expect(control(page, "epsilon")).to_be_in_viewport()
    page.locator("#fold").tap()
    expect(control(page, "model")).to_be_in_viewport()
    assert faults(page, PHONE) == []

    # A control comes out of its fold when it is asked for, or when its value is wrong.
    open_whole(page, "?model=custom&t_end=2&controls=v.1.2,x0.1&step=-1")
    for key in ("v.1.2", "x0.1", "step"):
        expect(control(page, key).locator("input").last).to_be_visible()
    expect(control(page, "epsilon")).to_be_hidden()
    type_into(page, "step", "0.1")
    expect(control(page, "step")).to_be_visible()


def test_legends_toggle_and_hover_names_the_series_and_the_quantity(visit):
    page = visit(LINE)
    panels = ("map", "mass", "pe", "energy")
    before = [drawn_series(page, panel) for panel in panels]
    card_options(page, "pe").get_by_label("Adaptive").uncheck()
    page.keyboard.press("Escape")
    expect(page.locator("[data-panel=mass] .legend s")).to_contain_text("Adaptive")
    for panel, spanned in zip(panels, before, strict=True):
        assert min(spanned["Adaptive"], spanned["Uniform"]) > 0, panel
        now = drawn_series(page, panel)
        assert (now["Adaptive"], now["Uniform"]) == (0, pytest.approx(spanned["Uniform"])), panel
    level = page.locator("#plot .subplot.x2y2 .js-line").first.bounding_box()  # The uniform M is flat.
    page.mouse.move(level["x"] + level["width"] / 2, level["y"] + level["height"] / 2)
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
