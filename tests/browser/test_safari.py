"""What Safari needs, checked in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import from_menu, settle

LINE = "?model=crossing-1d"
WITHOUT_POPOVERS = """
for (const name of ["popover", "showPopover", "hidePopover", "togglePopover"]) {
  delete HTMLElement.prototype[name];
}
delete window.ToggleEvent;
for (const { prototype } of [Document, DocumentFragment, Element]) {
  for (const name of ["querySelector", "querySelectorAll", "matches", "closest"]) {
    const original = prototype[name];
    if (!original) continue;
    prototype[name] = function (selector) {
      if (String(selector).includes(":popover-open")) throw new DOMException(selector, "SyntaxError");
      return original.call(this, selector);
    };
  }
}
"""
SMALL_FIELDS = """(fields) => fields
  .filter((field) => parseFloat(getComputedStyle(field).fontSize) < 16)
  .map((field) => field.outerHTML)"""


def test_without_popovers_the_page_draws_and_explanations_open_and_close(visit):
    page = visit(f"{LINE}&focus=pe", init_script=WITHOUT_POPOVERS, has_touch=True)
    assert page.evaluate("() => document.body.showPopover") is None
    expect(page.locator("#plot .js-line").first).to_be_attached()
    button = page.locator(".card .options")
    term = page.locator("#about")
    note = page.locator(".explanation")

    button.press("Enter")
    expect(note).to_be_in_viewport(ratio=1)
    expect(note).to_be_focused()
    page.keyboard.press("Escape")
    expect(note).to_have_count(0)
    expect(button).to_be_focused()
    assert page.evaluate("() => mdapp.state.get('focus')") == "pe"  # Escape closed nothing else.

    button.click()
    term.tap()
    expect(note).to_have_count(1)
    note.get_by_text("should conserve").tap()
    expect(note).to_be_visible()
    page.locator("h1").tap()
    expect(note).to_have_count(0)

    term.click()
    note.get_by_role("button", name="Glossary").click()
    expect(page.locator("dialog")).to_be_visible()
    expect(note).to_have_count(0)
    page.keyboard.press("Escape")
    expect(term).to_be_focused()

    term.click()
    page.get_by_role("link", name="Studies").focus()
    expect(note).to_have_count(0)

    page.keyboard.press("Escape")
    settle(page)
    term.click()
    page.go_back()
    expect(note).to_have_count(0)


@pytest.mark.parametrize(("width", "height"), [(375, 553), (932, 430)])
def test_on_a_phone_no_field_has_text_so_small_that_safari_zooms_in(visit, width, height):
    page = visit(
        "?model=custom&views=average",
        viewport={"width": width, "height": height},
        has_touch=True,
        is_mobile=True,
    )
    from_menu(page, "Files", "Share")
    for kind in (".matrix input", ".slider input", "select", "dialog textarea"):
        expect(page.locator(kind).first).to_be_attached()
    assert page.locator("input, select, textarea").evaluate_all(SMALL_FIELDS) == []
