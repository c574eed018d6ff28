"""What a user typed stays, through a pause, a reload, Back, and a switch and back."""

from playwright.sync_api import expect

from tests.support.browser import choose, control, settle, type_into

OPEN_BRACKET = "exp(-(x/2)^2"


def box(page, key):
    return control(page, key).locator("input[aria-label]")


def values(page):
    return page.evaluate("() => mdapp.state.current().state")


def go(page, step):
    """Goes Back or Forward, or reloads."""
    step()
    settle(page)


def test_text_stays_whether_it_is_empty_wrong_or_unconfirmed(visit):
    page = visit("?model=custom&t_end=1")
    entry = box(page, "v.1.1")
    entry.fill("")
    expect(control(page, "v.1.1").get_by_role("alert")).to_contain_text("is empty")
    settle(page)
    expect(entry).to_have_value("")

    entry.fill(OPEN_BRACKET)
    expect(control(page, "v.1.1").get_by_role("alert")).to_contain_text("expected ')'")
    type_into(page, "p.d", "")
    duration = box(page, "t_end")
    duration.fill("2e-")
    go(page, page.reload)
    expect(entry).to_have_value(OPEN_BRACKET)
    expect(control(page, "v.1.1").get_by_role("alert")).to_contain_text("expected ')'")
    expect(duration).to_have_value("2e-")
    expect(box(page, "p.d")).to_have_value("")
    expect(box(page, "p.d")).to_have_attribute("placeholder", "0.1")
    expect(page.locator("[data-panel=map]")).to_be_visible()

    go(page, page.go_back)
    expect(duration).to_have_value("1")
    page.get_by_role("button", name="Add )").click()
    expect(entry).to_have_value(f"{OPEN_BRACKET})")
    expect(page.locator("#notices")).to_be_empty()

    # A new name makes the server send the section of the parameters anew, while one of them is being typed.
    position = box(page, "p.a")
    position.fill("1.")
    page.evaluate("() => mdapp.state.change({ 'v.1.2': 'k/9' })")
    expect(control(page, "p.k")).to_be_attached()
    settle(page)
    page.keyboard.type("25")
    expect(position).to_have_value("1.25")
    assert "p.a" not in values(page)
    page.keyboard.press("Enter")
    assert values(page)["p.a"] == "1.25"


def test_back_skips_nothing_and_a_switch_and_back_loses_nothing(visit):
    page = visit("?model=nai&t_end=50")
    page.get_by_role("button", name="Edit a copy").click()
    expect(box(page, "v.1.1")).to_be_visible()
    settle(page)
    copy = values(page)
    go(page, page.go_back)
    assert values(page)["model"] == "nai"
    go(page, page.go_forward)
    assert values(page) == copy

    for key, away, back in [("units", "Scaled", "Physical"), ("template", "Harmonic oscillator", "None")]:
        choose(page, key, away)
        assert values(page) != copy
        choose(page, key, back)
        assert values(page) == copy
    expect(box(page, "t_end")).to_have_value("50")

    page.evaluate("() => mdapp.state.open('?lesson=start')")
    settle(page)
    go(page, page.reload)
    page.get_by_role("button", name="Close", exact=True).click()
    settle(page)
    assert values(page) == copy
