import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import control, enlarge, from_menu, set_speed, settle

LINKS = [
    "?lesson=adaptive",
    "?model=custom&tab=electrons",
    "studies?model=crossing-1d",
    "landau-zener",
    "paper?figure=7",
]
FOCUSED = """() => {
  const at = document.activeElement;
  return at.closest("[data-control]")?.dataset.control || at.id || at.textContent;
}"""
COLOURS_AT_REST = "() => !document.getAnimations().some((each) => each instanceof CSSTransition)"
COUNT_TICKS = """() => {
  window.ticks = 0;
  new MutationObserver(() => ticks++).observe(document.getElementById("clock"), { childList: true });
}"""


def grave_findings(page):
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [
        (each["id"], [node["html"][:150] for node in each["nodes"][:3]])
        for each in found
        if each["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("link", LINKS)
def test_axe_finds_nothing_grave_in_either_theme(visit, link):
    page = visit(link)
    page.evaluate("() => document.querySelectorAll('details').forEach((each) => (each.open = true))")
    assert grave_findings(page) == []
    from_menu(page, "More", "Theme")
    expect(page.locator("html")).to_have_attribute("data-mantine-color-scheme", "dark")
    page.wait_for_function(COLOURS_AT_REST)
    assert grave_findings(page) == []
    expect(page.locator(".cell").first).to_be_visible()
    for cell in page.locator(".cell").all():
        assert len(cell.get_attribute("aria-label")) > 30


def test_a_phone_needs_no_sideways_scrolling(visit):
    page = visit(LINKS[-1], viewport={"width": 375, "height": 740}, has_touch=True)
    for link in LINKS:
        page.evaluate("(link) => mdapp.state.open(link)", link)
        settle(page)
        assert page.evaluate("() => document.documentElement.scrollWidth") == 375
        assert min(card.bounding_box()["width"] for card in page.locator(".card").all()) > 340
        page.click("#fold")
        expect(page.locator(".control").first).to_be_in_viewport()


def test_figures_follow_the_systems_dark_mode(visit):
    page = visit(LINKS[2])
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_have_attribute("data-mantine-color-scheme", "dark")
    assert (
        page.evaluate("() => getComputedStyle(document.querySelector('#plot .xtitle')).fill")
        == "rgb(233, 236, 239)"
    )


def test_the_keyboard_reaches_everything_and_keeps_its_place(visit):
    page, reached = visit("?model=crossing-1d"), set()
    for _ in range(100):
        page.keyboard.press("Tab")
        reached.add(page.evaluate(FOCUSED))
    assert {
        "model",
        "method",
        "mode",
        "epsilon",
        "p.delta",
        "More settings",
        "Electrons",
        "⋯",
        "pin",
        "play",
        "scrubber",
        "Compare",
    } <= reached
    control(page, "mode").locator("input:checked").focus()
    for _ in range(2):
        page.keyboard.press("ArrowLeft")
        settle(page)
    assert "mode=uniform" in page.url
    page.get_by_role("button", name="Presets").press("Enter")
    expect(page.get_by_role("menu").locator(":focus")).to_have_count(1)  # An open menu takes the focus.
    page.get_by_role("menuitem", name="Order without chaos").press("Enter")
    expect(control(page, "p.beta")).to_be_visible()


def test_presentation_mode_enlarges_the_type_and_any_view(visit):
    page = visit("?model=crossing-1d")

    def tick_size():
        return page.evaluate(
            "() => parseFloat(getComputedStyle(document.querySelector('#plot .xtick text')).fontSize)"
        )

    usual = tick_size()
    from_menu(page, "More", "Present")
    enlarge(page, "pe")
    assert tick_size() > 1.3 * usual
    assert page.locator(".card").bounding_box()["width"] > 900
    page.keyboard.press("Escape")
    expect(page.locator("[data-panel=map]")).to_be_visible()
    assert sum("_dash-update" in url for url in page.asked) == 1


def test_reduced_motion_steps_the_playback(visit):
    page = visit("?model=crossing-1d")
    page.emulate_media(reduced_motion="reduce")
    set_speed(page, "2×")
    page.evaluate(COUNT_TICKS)
    page.click("#play")
    expect(page.locator("#play")).to_have_text("Play", timeout=30_000)  # it has played to the end
    assert 3 < page.evaluate("() => ticks") < 20
