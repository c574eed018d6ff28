"""The ball-and-stick picture in a browser: turning it, playing it, clicking its atoms, and saving it."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import settle
from tests.support.figures import exported

H2 = "?atoms=H+0+0+0;H+0+0+0.9&method=born-oppenheimer&t_end=1"
# This returns the width of what is drawn above the caption, in pixels.
WIDTH = """() => {
  const canvas = document.getElementById("molecule");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height - 30);
  const columns = new Set();
  for (let k = 0; k < data.length / 4; k++) if (data[4 * k + 3]) columns.add(k % canvas.width);
  return columns.size;
}"""


def test_the_molecule_is_turned_played_measured_and_saved(visit):
    pytest.importorskip("pyscf")
    page = visit(H2)
    canvas = page.locator("#molecule")
    box = canvas.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    from_the_side = page.evaluate(WIDTH)

    for side in (1, -1):
        page.mouse.click(x + side * from_the_side / 3, y)
    settle(page)
    assert "measure=H2-H1" in page.url
    expect(page.locator("[data-panel=bond] .cell")).to_have_attribute("aria-label", re.compile("H2–H1 "))
    canvas.press("Escape")

    # A drag over half the picture is a quarter turn, after which one atom hides the other.
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + min(box["width"], box["height"]) / 2, y, steps=3)
    page.mouse.up()
    end_on = page.evaluate(WIDTH)
    assert end_on < 0.4 * from_the_side
    page.evaluate("() => mdapp.state.change({ t_end: 1.2 })")
    settle(page)
    assert page.evaluate(WIDTH) == end_on
    for _ in range(9):
        canvas.press("ArrowLeft")
    assert page.evaluate(WIDTH) == pytest.approx(from_the_side, abs=2)

    page.locator("#scrubber").fill("990")
    assert page.evaluate(WIDTH) < from_the_side - 3  # The stretched bond shrinks.
    page.get_by_role("button", name="Play", exact=True).click()
    expect(page.locator("#clock")).to_have_text("t = 1.200 fs")

    picture = exported(page).read_text()
    assert ">H2<" in picture
    assert "At t = 1.200 fs" in picture
    assert "Bond length" in picture
