"""The header and the side bar, as a newcomer and a lecturer meet them."""

from playwright.sync_api import expect

from tests.support.browser import choose, control, from_menu, settle

# A choice's radio buttons have no size of their own, so whatever is rendered counts.
COUNT_INTERACTIVE = """(part) => {
  const kinds = "button, a[href], input:not([type=hidden]), select, summary, [role=slider]";
  return [...part.querySelectorAll(kinds)].filter((each) => each.checkVisibility()).length;
}"""


def go(page, link):
    page.evaluate("(link) => mdapp.state.open(link)", link)
    settle(page)


def offered_files(page):
    page.get_by_role("button", name="Files").click()
    expect(page.get_by_role("menu")).to_be_visible()
    items = page.get_by_role("menuitem").all_inner_texts()
    page.get_by_role("button", name="Files").click()
    expect(page.get_by_role("menu")).to_have_count(0)
    return items


def test_few_controls_are_in_sight_and_none_that_is_set_is_overlooked(visit):
    page = visit()
    page.set_viewport_size({"width": 1366, "height": 650})
    assert page.locator("header").evaluate(COUNT_INTERACTIVE) <= 7
    assert page.locator("#controls").evaluate(COUNT_INTERACTIVE) <= 19
    assert page.locator("#controls").evaluate("(bar) => bar.scrollHeight <= bar.clientHeight")
    for key in ("model", "p.a1", "p.a2", "method", "mode", "epsilon", "gamma"):
        expect(control(page, key)).to_be_in_viewport(ratio=0.99)
    expect(control(page, "epsilon")).to_contain_text("Tolerance ε")
    expect(control(page, "p.beta")).to_be_hidden()
    files = offered_files(page)
    assert "Series as CSV" in files
    assert "Table as CSV" not in files

    go(page, "?p.beta=1&t_end=2")
    title = page.locator("#advanced > summary")
    expect(control(page, "p.beta")).to_be_visible()
    title.click()
    choose(page, "mode", "Uniform")
    expect(control(page, "p.beta")).to_be_hidden()
    expect(title).to_have_attribute("data-changed", "Set here: Ripple β")

    from_menu(page, "More", "Landau-Zener")
    settle(page)
    expect(page.locator("[data-menu=more]")).to_have_attribute("data-current", "Landau-Zener")
    assert "Series as NPZ" not in offered_files(page)


def test_in_present_the_arrows_turn_the_page_unless_the_keyboard_chose_the_slider(visit):
    page = visit("?lesson=landau-zener&part=1&present=1")
    place = page.locator(".lesson-ways")

    control(page, "lz.delta").get_by_role("slider").click()
    expect(control(page, "lz.delta").locator(":focus")).to_have_count(1)
    page.keyboard.press("ArrowRight")
    expect(place).to_contain_text("2 of 4")
    settle(page)
    page.click("#scrubber")
    page.keyboard.press("ArrowRight")
    expect(place).to_contain_text("3 of 4")
    settle(page)

    control(page, "lz.mass").locator("input[aria-label]").click()
    page.keyboard.press("ArrowLeft")  # This only moves the cursor.
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("ArrowRight")
    expect(control(page, "lz.mass").locator("input[aria-label]")).not_to_have_value("1600")
    expect(place).to_contain_text("3 of 4")
    page.keyboard.press("PageDown")
    expect(place).to_contain_text("4 of 4")
