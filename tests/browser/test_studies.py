"""Reading, opening and saving a study, as a user does."""

import csv

from playwright.sync_api import expect

from tests.support.browser import from_menu, settle, type_into

HEAT = "studies?model=crossing-1d&study=heat&t_end=2&s.points=3&s.axis=log"
# Its first runs take a moment, and its last ones minutes.
LONG = "studies?model=crossing-1d&study=sweep&s.vary=t_end&s.from=0.1&s.to=300000&s.points=5&s.members=8"


def saved_table(page):
    with page.expect_download() as started:
        from_menu(page, "Files", "Table as CSV")
    with started.value.path().open(encoding="utf-8") as file:
        return started.value.suggested_filename, list(csv.DictReader(file))


def test_a_heat_map_is_read_and_saved_as_it_is_on_screen(visit):
    page = visit(HEAT)
    middle_cell = page.locator("#details tbody tr").nth(4).locator("th, td").nth(2).inner_text()
    page.locator(".nsewdrag").first.hover()
    expect(page.locator(".hovertext")).to_contain_text(f": {middle_cell}")

    # The server has to solve the file again, and a bad value stands in a box meanwhile.
    not_yet = {"Retry-After": "1", "Mdapp-Progress": "0.5"}
    page.route("**/files/study.csv*", lambda route: route.fulfill(status=409, headers=not_yet), times=1)
    page.excused.append("409")
    type_into(page, "t_end", "soon")
    name, rows = saved_table(page)
    assert name.endswith("-study.csv")
    assert len(rows) == 9
    assert sum("files/study.csv" in url for url in page.asked) >= 2
    expect(page.locator("dialog[open]")).to_have_count(0)


def test_a_cancelled_study_outlives_a_reload_and_is_saved_without_the_server(visit):
    page = visit(LONG)
    page.locator("#run").click()
    expect(page.locator("#details tbody tr").first).to_be_attached(timeout=120_000)
    page.locator("#cancel").click()
    settle(page)
    headline = page.locator("#headline").inner_text()

    with page.expect_request_finished(lambda request: "files/study.csv" in request.url):
        page.reload()
    settle(page)
    expect(page.locator("#headline")).to_have_text(headline)
    page.route("**/files/**", lambda route: route.abort())
    name, rows = saved_table(page)
    assert name.endswith("-study-partial.csv")
    assert f"with {len(rows)} finished" in headline
