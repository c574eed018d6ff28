"""The dialog that exports a figure, and the files that come out of it."""

import json
from xml.etree import ElementTree

import pytest
from PIL import Image
from playwright.sync_api import expect

import mdapp
from tests.support.browser import from_menu, settle
from tests.support.figures import forget_choice, measured

LINE = "?v=1&model=crossing-1d&t_end=2&p.delta=0.3"


def opened(page):
    from_menu(page, "Files", "Export a figure…")
    return page.get_by_role("dialog")


def saved(page):
    with page.expect_download() as download:
        page.get_by_role("dialog").get_by_role("button", name="Save").click()
    return download.value.path()


def test_a_figure_is_legible_at_its_width_and_opens_its_page_again(visit):
    page = visit(LINE)
    dialog = opened(page)
    dialog.get_by_label("Width", exact=True).select_option("8.5 cm")
    expect(dialog.get_by_role("status")).to_contain_text("8.5 ×")
    path = saved(page)
    sizes = measured(page, path.read_text("utf-8"))
    assert sizes["widthCm"] == pytest.approx(8.5, abs=0.01)
    assert sizes["points"] >= 8
    assert sizes["faults"] == []
    record = json.loads(ElementTree.parse(path).find("{*}metadata").text)
    assert record["export"] == {"mdapp": mdapp.__version__}
    assert mdapp.load_scenario(path).parameters == {"delta": 0.3}

    page.evaluate("mdapp.state.change({ reveal: '1', 'p.delta': '0.2' })")
    settle(page)
    dialog = opened(page)
    expect(dialog.get_by_label("Width", exact=True)).to_have_value("8.5 cm")
    expect(dialog.get_by_role("status")).to_contain_text("The outcome is left out")
    dialog.get_by_label("Views").select_option("pe")
    dialog.get_by_label("Format").select_option("png")
    dialog.get_by_label("Width", exact=True).select_option("other")
    dialog.get_by_label("Width in cm").fill("3 in")
    picture = Image.open(saved(page))
    forget_choice(page)
    assert picture.info["dpi"][0] >= 300
    assert picture.width / picture.info["dpi"][0] == pytest.approx(3, abs=0.001)
    assert json.loads(picture.info["mdapp"])["parameters"] == {"delta": 0.2}
    assert picture.convert("HSV").getextrema()[1][1] < 100  # No coloured curve gives the outcome away.

    with page.expect_file_chooser() as chooser:
        from_menu(page, "Files", "Load a")
    chooser.value.set_files(path)
    page.wait_for_url("**p.delta=0.3**")
