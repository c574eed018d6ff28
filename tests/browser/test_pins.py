"""A comparison is pinned, named and changed in a real browser."""

from playwright.sync_api import expect

from tests.support.browser import settle, type_into

NAME = '<b>$x$, "%{x}" 🙂'


def test_a_pinned_comparison_keeps_its_name_through_a_reload_and_another_page(visit):
    page = visit("compare?model=tully-1&p.k=20&t_end=1500&c.members=16&c.methods=ehrenfest")
    legend = page.locator("[data-panel=shares] .legend")
    page.get_by_role("button", name="Pin this comparison").click()
    type_into(page, "p.k", "25")
    expect(legend).to_contain_text("A: k = 20 (Exact)")

    button = page.get_by_role("button", name="Name A")
    button.press("Enter")
    note = page.get_by_role("dialog", name="Name A")
    expect(note).to_contain_text("k = 20")
    page.keyboard.insert_text("x" * 61)
    page.keyboard.press("Enter")
    expect(note).to_contain_text("1 too many")
    note.get_by_label("Name").fill(NAME)
    page.keyboard.press("Enter")
    expect(legend).to_contain_text(f"A: {NAME} (Exact)")
    expect(button).to_be_focused()

    page.reload()
    settle(page)
    page.click('[data-page=""]')
    expect(page.locator("#pin")).to_have_text("Pin this run")
    page.click("[data-page=compare]")
    expect(page.locator("#facts")).to_contain_text(NAME)
