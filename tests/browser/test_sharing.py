import io
import json
from xml.etree import ElementTree

import numpy as np
import segno
from PIL import Image
from playwright.sync_api import expect

from mdapp import Scenario, load_scenario
from tests.support.browser import control, from_menu, settle, type_into
from tests.support.programs import documented_nginx_blocks, nginx
from tests.support.server import Server

LINE = "?model=crossing-1d"


def download(page, item):
    with page.expect_download() as started:
        from_menu(page, "Files", item)
    return started.value.path()


def box(page, key):
    return control(page, key).locator("input[aria-label]")


def test_a_link_holds_the_page_and_back_undoes_a_change(visit):
    page = visit(LINE)
    type_into(page, "p.delta", "0.3")
    page.get_by_role("button", name="Electrons").click()
    page.get_by_role("button", name="Enlarge: The gap").click()
    settle(page)
    page.get_by_role("button", name="Share").click()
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
    page = visit(f"{LINE}&p.delta=0.3&epsilon=%3Cimg%20src%3Dx%3E")
    expect(page.locator("#notices")).to_contain_text("epsilon = '<img src=x>'")
    expect(box(page, "p.delta")).to_have_value("0.3")
    assert "epsilon" not in page.url


def test_each_export(visit):
    page = visit(f"{LINE}&p.delta=0.3")
    assert download(page, "Series as CSV").read_text().splitlines()[1].startswith("run,t,x1,p1,mass,pe")
    assert np.load(download(page, "Series as NPZ"))["uniform/t"][-1] == 8
    assert load_scenario(download(page, "Save the scenario")) == Scenario(
        model="crossing-1d", parameters={"delta": 0.3}
    )
    words = " ".join(ElementTree.parse(download(page, "Figure as SVG")).getroot().itertext())
    assert all(each in words for each in ("Energy drift", "time t", "Adaptive"))
    picture = Image.open(download(page, "Figure as PNG"))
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

    def upload(fields):
        with page.expect_file_chooser() as chooser:
            from_menu(page, "Files", "Load a scenario")
        chooser.value.set_files(
            {"name": "run.json", "mimeType": "text/plain", "buffer": json.dumps(fields).encode("utf-16")}
        )

    upload({"Model": "crossing-1d", "epsilon": "0,05"})
    expect(box(page, "epsilon")).to_have_value("0.05")
    upload({"epsilom": 1})
    expect(page.locator("#notices")).to_contain_text("did you mean 'epsilon'?")
    expect(box(page, "epsilon")).to_have_value("0.05")
    assert "400" in page.console.pop()  # the browser's own note of the refusal


def test_a_page_outlives_a_restart_of_the_server(visit):
    with Server() as first:
        page = visit("?mode=uniform&mass=1e7&t_end=0.1", base=first.url)
        box(page, "t_end").fill("200"), box(page, "t_end").press("Enter")
        expect(page.locator("progress")).to_be_visible()
    expect(page.locator("#notices")).to_contain_text("Lost the connection", timeout=15_000)
    with Server(port=first.port):
        settle(page)
        expect(page.locator("#notices")).to_be_empty()
        expect(page.locator("#facts")).to_contain_text("19\u202f764\u202f236")
    page.excused.append("ERR_CONNECTION")


def test_behind_nginx_under_a_prefix_with_a_password(visit, tmp_path):
    location, _ = documented_nginx_blocks()
    with (
        Server(prefix="/md/", password="word") as server,
        nginx(tmp_path, location.replace("8050", str(server.port))) as address,
    ):
        page = visit(LINE, base=f"{address}/md/", http_credentials={"username": "a", "password": "word"})
        type_into(page, "p.delta", "0.3")
        assert load_scenario(download(page, "Save the scenario")).parameters == {"delta": 0.3}
        page.get_by_role("link", name="Landau-Zener").click()
        page.reload()
        expect(page.locator("#section-about mjx-container").first).to_be_visible(timeout=30_000)
        assert page.url.startswith(f"{page.base}landau-zener?")
