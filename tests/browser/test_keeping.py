"""Saved pages, from the menu to another computer."""

import html
import json

from playwright.sync_api import expect

from tests.browser.test_curves import noisy_scan
from tests.support.browser import control, from_menu, settle, type_into

NAME = 'Scan <b>"1"</b>'
NO_STORAGE = """for (const name of ["indexedDB", "localStorage", "sessionStorage", "BroadcastChannel"]) {
  const allowed = window[name];
  const get = () => { if (window.isOver) return allowed; throw new DOMException("Denied", "SecurityError"); };
  Object.defineProperty(window, name, { get });
}"""


def save(page, name, note=""):
    from_menu(page, "Files", "Save this page")
    page.get_by_role("textbox", name="Note").fill(note)
    page.get_by_role("textbox", name="Name", exact=True).fill(name)
    page.keyboard.press("Enter")


def load(page, name, data):
    with page.expect_file_chooser() as chooser:
        from_menu(page, "Files", "Load a")
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": data})


def test_a_page_goes_from_a_browser_without_storage_to_another(visit):
    table = noisy_scan(600)
    page = visit("landau-zener", init_script=NO_STORAGE)
    page.excused.append("MathJax localStorage error")  # It goes on without its saved settings.
    load(page, "scan.csv", table.encode())
    expect(page.locator("#section-editor")).to_contain_text("600 points")
    type_into(page, "t_end", "1e-")
    save(page, NAME, "Ask about <i>this</i>")
    expect(page.locator("dialog")).to_contain_text("storage is blocked")
    with page.expect_download() as download:
        page.get_by_role("button", name="Export the list").click()
    page.evaluate("() => { window.isOver = true; }")
    text = download.value.path().read_text(encoding="utf-8")
    assert list(json.loads(text)["tables"].values()) == [table]
    assert page.base.split("/")[2] not in text

    other = visit("landau-zener")
    load(other, "list.txt", text.encode("utf-16"))
    expect(other.locator("dialog")).to_contain_text("Added 1 page.")
    other.reload()
    settle(other)
    other.get_by_role("button", name="Files").press("Enter")
    expect(other.get_by_role("menu")).to_be_visible()
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        other.keyboard.press(key)
    expect(other.locator(".kept-list")).to_contain_text("Ask about <i>this</i>")
    other.get_by_role("button", name="Delete").click()
    other.get_by_role("button", name="Undo").click()
    other.get_by_role("button", name=NAME, exact=True).click()
    expect(control(other, "t_end").locator("input[aria-label]")).to_have_value("1e-")
    expect(control(other, "curves").locator("textarea")).to_have_value(table)
    assert other.title() == page.title()
    assert other.title().startswith(f"{NAME} · Own curves")
    other.excused.append("status of 400")  # The wrong duration leaves the report without a scenario file.
    with other.expect_download() as download:
        from_menu(other, "Files", "Report as HTML")
    assert f"<h1>{html.escape(NAME, quote=False)} · Own curves" in download.value.path().read_text("utf-8")
    other.go_back()
    expect(other).to_have_title("Landau-Zener · mdapp")
    from_menu(other, "Files", "Saved pages")
    other.get_by_role("button", name="Delete").click()
    expect(other.locator("dialog")).to_contain_text("Deleted")
