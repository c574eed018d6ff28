from playwright.sync_api import expect

import mdapp
from tests.browser.test_access import grave_findings
from tests.support.browser import from_menu


def test_the_about_box_cites_the_page_and_opens_the_manual(visit):
    page = visit("?model=tully-1")
    from_menu(page, "More", "About")
    about = page.get_by_role("dialog", name=f"About mdapp {mdapp.__version__}")
    works = about.get_by_role("textbox")
    assert "Tully, J. Chem. Phys. 93, 1061 (1990)" in works.input_value()
    about.get_by_role("radio", name="BibTeX").check()
    assert "@article{tully1990," in works.input_value()
    about.get_by_role("button", name="Copy").click()
    expect(about.get_by_role("button", name="Copied")).to_be_visible()

    with page.context.expect_page() as opened:
        about.get_by_role("link", name="Open the manual").click()
    with opened.value as manual:
        manual.get_by_role("link", name="Method", exact=True).click()
        expect(manual.get_by_role("heading", level=1)).to_have_text("Method")
        assert grave_findings(manual) == []

    page.keyboard.press("Escape")
    expect(page.locator("[data-menu=more]")).to_be_focused()
