"""A researcher's own table, from the paste to the file that is shared."""

import re

import numpy as np
from playwright.sync_api import expect

from mdapp import Scenario, load_scenario
from tests.curves.test_dashboard import HEADER, SMALL
from tests.support.browser import choose, control, from_menu, settle, type_into
from tests.support.server import Server


def noisy_scan(points):
    """Its last digits are random, so that no link can hold it."""
    x = np.linspace(-4, 4, points)
    curves = np.column_stack([(x + 1) ** 2, (x - 1) ** 2, np.exp(-(x**2))])
    curves += 1e-8 * np.random.default_rng(0).random(curves.shape)
    rows = np.column_stack([x, curves]).tolist()
    return "\n".join([HEADER, *(",".join(map(repr, row)) for row in rows)]) + "\n"


def paste(page, text):
    page.evaluate("(text) => navigator.clipboard.writeText(text)", text)
    box = control(page, "curves").locator("textarea")
    box.press("Control+a")
    box.press("Control+v")
    return box


def test_pasted_columns_are_named_and_come_back_with_their_model(visit):
    page = visit("?model=table")
    plain = SMALL.partition("\n")[2]
    box = paste(page, plain)
    expect(control(page, "columns").locator(".control-error")).not_to_be_empty()
    type_into(page, "columns", HEADER)
    expect(page.locator("#section-editor")).to_contain_text("2 diabatic states at 20 points")

    choose(page, "model", "Your own potential")
    expect(box).to_have_count(0)
    choose(page, "model", "Curves from a table")
    expect(box).to_have_value(plain)
    expect(page.locator(".control-error:not(:empty)")).to_have_count(0)
    from_menu(page, "Files", "Share a link")
    assert "curves=-4.0" in page.locator("dialog textarea").input_value()


def test_a_large_table_outlasts_the_server_and_is_shared_as_a_file(visit, server, keep_running):
    large = noisy_scan(2000)
    page = visit("?model=tully-1&t_end=20")
    editor = page.locator("#section-editor")
    with page.expect_file_chooser() as chooser:
        from_menu(page, "Files", "Load a scenario")
    chooser.value.set_files({"name": "scan.out", "mimeType": "text/plain", "buffer": large.encode("utf-16")})
    expect(editor).to_contain_text("2000 points")
    edited = large + "4.01,25.1001,9.0601,0\n"
    box = paste(page, edited)
    expect(editor).to_contain_text("from -4 to 4.01 Å")
    settle(page)
    assert len(page.url) < 200

    # From here on, the page's requests go to a server that has never seen the table.
    other = keep_running(Server())

    def to_other_server(route):
        route.fulfill(response=route.fetch(url=route.request.url.replace(server.url, other.url)))

    page.route(re.compile("_dash-update-component|/files/|/check"), to_other_server)
    page.reload()
    expect(editor).to_contain_text("from -4 to 4.01 Å")
    expect(box).not_to_have_value("")
    assert box.input_value() == edited

    from_menu(page, "Files", "Share a link")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the file").click()
    assert load_scenario(download.value.path()).curves == Scenario(curves=edited).curves
    page.unroute_all(behavior="ignoreErrors")
