"""A student answers a lecturer's lesson, and hands in the report."""

import base64

from playwright.sync_api import expect

from mdapp import __version__
from tests.support.browser import from_menu, settle, type_into
from tests.support.server import Server

MARKUP = '<img src=x onerror="console.log(1)"></div><script>console.log(2)</script>'
SCENE = "Scene: ?model=crossing-1d&t_end=3&views=pe&controls=p.delta"
GAP = f"""{SCENE}

## The gap

![Two levels](levels.svg)

How does $\\delta$ change the excitation? {MARKUP}

[Your answer]

Name a limit of the method.

[Your answer]

### Answer

The lecturer's secret.
"""
VEILED = f"""{SCENE}&reveal=1

## A prediction

Which rule will win?

[Your answer]
"""
IMAGE = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20"><path d="M0 5h40" stroke="red"/></svg>'
)
FULL = "IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError'); }"


def boxes(page):
    return page.locator(".own-answer textarea")


def turn(page, way, position):
    page.click(f"[data-way={way}]")
    expect(page.locator(".lesson-ways")).to_contain_text(position)
    settle(page)


def opened_report(page, path, save):
    """Saves a report, and opens it from the disk in a browser that has no network."""
    with page.expect_download() as download:
        save()
    download.value.save_as(path)
    report = page.context.browser.new_page(offline=True)  # It has a context of its own, which closes with it.
    report.goto(path.as_uri())
    return report


def test_answers_outlast_an_edit_and_the_report_shows_what_the_student_had(visit, keep_running, tmp_path):
    (tmp_path / "levels.svg").write_text(IMAGE)
    lesson = tmp_path / "mine.md"
    lesson.write_text(f"# Mine\n\n{GAP}\n{VEILED}")
    server = keep_running(Server(lessons=tmp_path, max_basis_functions=0))
    page = visit("?lesson=mine", base=server.url, color_scheme="dark")
    type_into(page, "p.delta", "0.37")
    boxes(page).nth(0).fill(f"First line\n{MARKUP}")
    boxes(page).nth(1).fill("It is a mean field.")
    page.get_by_label("Your name").fill("<b>Zoë</b>")
    headline = page.locator("#headline").inner_text()
    turn(page, "next", "2 of 2")
    turn(page, "back", "1 of 2")  # This sets the scene again.
    assert "First" not in page.url + "".join(page.asked)

    edited = GAP.replace("How does", "How exactly does").replace("Name a limit of the method.", "What is M?")
    lesson.write_text(f"# Mine\n\n{VEILED}\n{edited}")
    page.goto(server.url + "?lesson=mine")
    settle(page)
    turn(page, "next", "2 of 2")
    expect(boxes(page).nth(0)).to_have_value(f"First line\n{MARKUP}")
    expect(boxes(page).nth(1)).to_have_value("")

    save = page.get_by_role("button", name="Save the report").click
    report = opened_report(page, tmp_path / "report.html", save)
    expect(report.locator("header")).to_contain_text("<b>Zoë</b>")
    expect(report.locator("header")).to_contain_text(f"mdapp {__version__} · Questions answered: 1 of 3")
    answers = ["Not answered", f"First line\n{MARKUP}", "Not answered", "It is a mean field."]
    assert report.locator(".answer").all_inner_texts() == answers
    veiled, gap, _ = report.locator("section").all()
    expect(veiled).to_contain_text("still hidden")
    expect(veiled.locator("table, .headline")).to_have_count(0)
    assert gap.locator(".headline").inner_text() == headline
    expect(gap.locator(".source")).to_contain_text("p.delta=0.37")
    expect(gap.locator(".settings")).to_contain_text("0.37")
    expect(gap.locator("mjx-container svg").first).to_be_visible()
    assert (
        gap.locator("img").evaluate_all("(all) => all.map((image) => image.naturalWidth > 0)") == [True] * 2
    )
    assert "secret" not in report.content()
    expect(report.locator("script, [onerror]")).to_have_count(0)
    report.close()

    page.get_by_role("button", name="Clear my name").click()
    page.get_by_role("button", name="Clear them").click()
    expect(boxes(page).nth(0)).to_have_value("")
    expect(page.get_by_label("Your name, for").first).to_have_value("")


def test_typing_turns_no_page_and_a_full_storage_is_told(visit, tmp_path):
    page = visit("?lesson=mass&part=3&present=1", init_script=FULL, reduced_motion="reduce")
    page.get_by_role("button", name="Type your answer").first.click()
    for key in ("a", "ArrowLeft", "PageDown", "b"):
        page.keyboard.press(key)
    expect(page.locator(".unkept").first).to_contain_text("storage is full")
    page.evaluate("() => mdapp.state.change({ t_end: 2 })")
    settle(page)
    expect(boxes(page).first).to_be_focused()
    assert sorted(boxes(page).first.input_value()) == ["a", "b"]
    expect(page.locator(".lesson-ways")).to_contain_text("3 of 4")

    page.locator(".lesson-head").get_by_role("button", name="Close").click()
    settle(page)
    report = opened_report(page, tmp_path / "page.html", lambda: from_menu(page, "Files", "Report"))
    expect(report.locator("figure img")).to_be_visible()
    scenario = report.get_by_role("link", name="Scenario file").get_attribute("href")
    assert f'"mdapp": "{__version__}"' in base64.b64decode(scenario.partition(",")[2]).decode()
    report.close()
    expect(page.locator("#report-note")).to_contain_text("blank for the name")
