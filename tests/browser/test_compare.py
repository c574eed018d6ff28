"""The Compare page's film, which only the browser plays."""

from xml.etree import ElementTree

import numpy as np
from playwright.sync_api import expect

from tests.support.browser import choose, control, settle, type_into
from tests.support.figures import exported
from tests.support.server import wait_until

# The mean x of the ink over the packet's panel.
CENTRE = """() => {
  const { area, range } = mdapp.board.placed().find(({ panel }) => panel.film);
  const canvas = document.getElementById("overlay").getContext("2d");
  const { data, width } = canvas.getImageData(area.left, area.top, area.width, area.height);
  let [sum, weight] = [0, 0];
  for (let i = 0; i < data.length / 4; i++) {
    sum += (i % width) * data[4 * i + 3];
    weight += data[4 * i + 3];
  }
  return range.x[0] + (sum / weight / width) * (range.x[1] - range.x[0]);
}"""


def dots_in_figure(page):
    """The mean x of the marks in the saved figure, in its pixels."""
    marks = ElementTree.parse(exported(page)).iterfind(".//*[@class='point']")
    return np.mean([float(mark.get("transform").removeprefix("translate(").split(",")[0]) for mark in marks])


def test_the_packet_shows_before_play_moves_with_the_scrubber_and_is_in_the_figure(visit):
    page = visit()
    page.get_by_role("link", name="Compare").click()
    settle(page)
    expect(page.locator("#notices p")).to_have_count(0)
    expect(page.locator("#headline")).to_contain_text("surface hopping comes closest")
    page.evaluate("mdapp.state.open('compare?v=1&model=tully-1')")
    settle(page)
    type_into(page, "p.k", "21")
    assert page.url.endswith("compare?v=1&model=tully-1&p.k=21")
    expect(page.locator("#headline")).to_contain_text("the exact populations")
    still, asked = page.evaluate(CENTRE), len(page.asked)
    page.fill("#scrubber", "0")
    assert -10.5 < page.evaluate(CENTRE) < -9.5
    assert still > 0  # past the crossing
    page.fill("#scrubber", "1000")
    assert page.evaluate(CENTRE) > still + 5
    assert len(page.asked) == asked
    at_the_end = dots_in_figure(page)
    page.fill("#scrubber", "0")
    assert at_the_end > dots_in_figure(page) + 100  # the swarms are printed where they are now


def test_a_lesson_docks_a_folded_control_and_the_last_method_can_be_unticked(visit):
    expect(control(visit("?lesson=mean-field&part=4"), "decoherence")).to_be_visible()
    page = visit("compare?model=tully-1&c.methods=ehrenfest&c.members=100")
    choose(page, "c.methods", "Ehrenfest")
    expect(page.locator("#headline")).to_contain_text("The exact answer alone")


def test_a_move_does_not_wait_for_a_poll_that_a_busy_server_holds(visit):
    page, held, asked = visit("compare?model=tully-1&c.members=100"), [], []

    def as_a_busy_server(route):
        asked.append(route.request.post_data_json["inputs"][0]["value"]["state"].get("p.k"))
        if asked == ["21"]:
            answer = route.fetch().json()
            answer["response"]["reply"]["data"]["running"] = {"progress": 0.5, "note": ""}
            route.fulfill(json=answer)
        elif asked[-1] == "21":
            held.append(route)
        else:
            route.continue_()

    page.route("**/_dash-update-component*", as_a_busy_server)
    box = control(page, "p.k").locator("input:not([type=hidden])")
    box.fill("21")
    box.press("Enter")
    wait_until(lambda: page.title() and held)  # Playwright calls the route only while it is spoken to.
    expect(page.locator("body")).to_have_attribute("data-status", "running")
    type_into(page, "p.k", "22")
    finals = page.inner_text("#facts")
    with page.expect_request_finished():
        held.pop().continue_()
    settle(page)
    assert page.inner_text("#facts") == finals
