import io
import json
from urllib.parse import urlsplit
from xml.etree import ElementTree

import numpy as np
import pytest
import segno
from PIL import Image
from playwright.sync_api import expect

from mdapp import Scenario, load_scenario
from tests.support.browser import control, enlarge, from_menu, settle, type_into
from tests.support.figures import exported
from tests.support.programs import documented_nginx_blocks, nginx
from tests.support.server import Server, wait_until

LINE = "?model=crossing-1d"
# A box shows all digits of a number from a file, and five of a default.
BOXES = """(boxes) => boxes.map(({ ariaLabel, value }) => {
  return [ariaLabel, Number(value) ? Number(value).toPrecision(5) : value];
})"""
CURVES = "() => document.getElementById('plot').data.map(({ x = [], y = [] }) => [...x, ...y].join())"


def download(page, item):
    with page.expect_download() as started:
        from_menu(page, "Files", item)
    return started.value.path()


def upload(page, file):
    with page.expect_file_chooser() as chooser:
        from_menu(page, "Files", "Load a scenario")
    with page.expect_response("**/files/scenario"):
        chooser.value.set_files(file)


def box(page, key):
    return control(page, key).locator("input[aria-label]")


def test_a_link_holds_the_page_and_back_undoes_a_change(visit):
    page = visit(LINE)
    type_into(page, "p.delta", "0.3")
    page.get_by_role("button", name="Electrons").click()
    enlarge(page, "gap")
    settle(page)
    from_menu(page, "Files", "Share")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    link = page.evaluate("() => navigator.clipboard.readText()")
    segno.make_qr(link.encode(), error="l").save(
        expected := io.BytesIO(), kind="svg", light="white", omitsize=True
    )
    assert (
        page.request.get(page.base + page.get_attribute("dialog img", "src")[1:]).body()
        == expected.getvalue()
    )
    page.keyboard.press("Escape")

    other = visit(link.removeprefix(page.base))
    assert other.inner_text("#facts") == page.inner_text("#facts")
    assert other.inner_text("#sheet") == page.inner_text("#sheet")
    expect(other.locator(".card")).to_have_count(1)
    while "p.delta" in page.url:
        page.go_back()
    expect(box(page, "p.delta")).to_have_value("0.1")


def test_a_damaged_link_loads_the_rest(visit):
    page = visit(f"{LINE}&p.delta=0.3&method=%3Cimg%20src%3Dx%3E")
    expect(page.locator("#notices")).to_contain_text("method = '<img src=x>'")
    expect(box(page, "p.delta")).to_have_value("0.3")
    assert "method" not in page.url


def test_each_export(visit):
    page = visit(f"{LINE}&p.delta=0.3")
    assert download(page, "Series as CSV").read_text().splitlines()[1].startswith("run,t,x1,p1,mass,pe")
    assert np.load(download(page, "Series as NPZ"))["uniform/t"][-1] == 8
    assert load_scenario(download(page, "Save the scenario")) == Scenario(
        model="crossing-1d", parameters={"delta": 0.3}
    )
    words = " ".join(ElementTree.parse(exported(page)).getroot().itertext())
    assert all(each in words for each in ("Energy drift", "time t", "Adaptive"))
    picture = Image.open(exported(page, "png"))
    assert picture.width > 2000
    assert 0.01 < (np.asarray(picture.convert("L")) < 200).mean() < 0.3
    from_menu(page, "Files", "Copy as Python")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert "parameters={'delta': 0.3}" in page.evaluate("() => navigator.clipboard.readText()")
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Studies").click()
    settle(page)
    assert len(download(page, "Table as CSV").read_text().splitlines()) == 1 + 4 * 4


def test_loading_a_scenario_file(visit):
    page = visit()

    def file_of(fields):
        return {"name": "run.json", "mimeType": "text/plain", "buffer": json.dumps(fields).encode("utf-16")}

    upload(page, file_of({"Model": "crossing-1d", "epsilon": "0,05"}))
    expect(box(page, "epsilon")).to_have_value("0.05")
    upload(page, file_of({"epsilom": 1}))
    expect(page.locator("#notices")).to_contain_text("did you mean 'epsilon'?")
    expect(box(page, "epsilon")).to_have_value("0.05")
    assert "400" in page.console.pop()  # the browser's own note of the refusal


def on_screen(page):
    """The page's title, its headline, its curves, and the text of its tables and boxes, but for timings."""
    return {
        "title": page.title(),
        "headline": page.inner_text("#headline"),
        "legends": page.locator(".legend").all_inner_texts(),
        "curves": page.evaluate(CURVES),
        "cells": [
            cell for cell in page.locator("td").all_text_contents() if not cell.endswith((" ms", " s"))
        ],
        "boxes": page.locator(".control input[aria-label]").evaluate_all(BOXES),
    }


@pytest.mark.parametrize(
    ("saved_on", "loaded_on", "words"),
    [
        (
            "compare?model=tully-2&c.methods=ehrenfest,surface-hopping&c.members=100&seed=7&decoherence=energy",
            LINE,
            "Surface hopping",
        ),
        ("?p.a1=2&mass=1500&t_end=20&pin1=p.a1%3D3%26t_end%3D20", "landau-zener", "A: "),
        (f"studies{LINE}&t_end=3&study=sweep&s.points=3&s.from=0.1&s.to=0.3", LINE, "δ"),
        ("landau-zener?lz.delta=0.2&lz.mass=50", LINE, "0.4113 in the upper state"),
    ],
    ids=["comparison", "both rules and a pin", "study", "landau-zener"],
)
def test_a_saved_page_comes_back_wherever_it_is_loaded_and_back_returns(visit, saved_on, loaded_on, words):
    original = visit(saved_on)
    expect(original.locator("main")).to_contain_text(words)
    expect(original.locator("#notices p")).to_have_count(0)
    file = download(original, "Save the scenario")

    page = visit(loaded_on)
    address, before = page.url, on_screen(page)
    upload(page, file)
    page.wait_for_url(lambda url: urlsplit(url).path == urlsplit(original.url).path)
    settle(page)
    expect(page.locator("#notices p")).to_have_count(0)
    wait_until(lambda: on_screen(page)["boxes"] == on_screen(original)["boxes"], what="the same controls")
    assert on_screen(page) == on_screen(original)

    page.go_back()
    settle(page)
    assert (page.url, on_screen(page)["curves"]) == (address, before["curves"])


def test_a_study_that_waits_for_run_can_be_saved(visit):
    page = visit("studies?study=sweep&t_end=5000&s.points=100")
    expect(page.locator("#run")).to_be_visible()
    assert load_scenario(download(page, "Save the scenario")).t_end == 5000


def test_a_page_outlives_a_restart_of_the_server(visit, keep_running):
    with Server() as first:
        page = visit("?mode=uniform&mass=1e7&t_end=0.1", base=first.url)
        box(page, "t_end").fill("200"), box(page, "t_end").press("Enter")
        expect(page.locator("progress")).to_be_visible()
    expect(page.locator("#notices")).to_contain_text("Lost the connection", timeout=15_000)
    keep_running(Server(port=first.port))
    settle(page)
    expect(page.locator("#notices")).to_be_empty()
    expect(page.locator("#facts")).to_contain_text("19\u202f764\u202f236")
    page.excused += ["ERR_CONNECTION", "ERR_EMPTY_RESPONSE"]  # These come of asking a server that has gone.


def test_behind_nginx_under_a_prefix_with_a_password(visit, keep_running, tmp_path):
    location, _ = documented_nginx_blocks()
    server = keep_running(Server(prefix="/md/", password="word"))
    address = keep_running(nginx(tmp_path, location.replace("8050", str(server.port))))
    page = visit(LINE, base=f"{address}/md/", http_credentials={"username": "a", "password": "word"})
    type_into(page, "p.delta", "0.3")
    assert load_scenario(download(page, "Save the scenario")).parameters == {"delta": 0.3}
    from_menu(page, "More", "Landau-Zener")
    page.reload()
    expect(page.locator("#section-about mjx-container").first).to_be_visible(timeout=30_000)
    assert page.url.startswith(f"{page.base}landau-zener?")


def test_under_the_prefix_of_a_jupyterhub_user_however_a_link_spells_it(visit, keep_running):
    prefix = "/user/jos%C3%A9.o%27neil@uni.example/"
    server = keep_running(Server(prefix=prefix))
    page = visit(f"{prefix[1:].replace('@', '%40')}landau-zener", base=server.url, locale="en")
    expect(page).to_have_title("Landau-Zener · mdapp")
    expect(page.locator("#section-about mjx-container").first).to_be_visible(timeout=30_000)
    cookies = page.context.cookies()
    assert [cookie["path"] for cookie in cookies] == [prefix]

    page.get_by_role("link", name="Explorer").click()
    settle(page)
    type_into(page, "t_end", "3")
    assert urlsplit(page.url).path == prefix
    assert load_scenario(download(page, "Save the scenario")).t_end == 3
    assert page.context.cookies() == cookies  # The server got its cookie back, and set no other.
