import os
import shutil
from pathlib import Path

ADVICE = (
    "No Chromium found. Install it (Debian: apt install chromium; anywhere: playwright install chromium, "
    "from the .venv), or set MDAPP_TEST_BROWSER to a Chrome or Edge executable."
)
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

_DRAWN_SERIES = """(id) => {
  const places = mdapp.board.placed();
  const index = places.findIndex(({ panel }) => panel.id === id);
  const { area } = places[index];
  const subplot = index === 0 ? "xy" : `x${index + 1}y${index + 1}`;
  const lines = [...document.querySelectorAll(`#plot .subplot.${subplot} .js-line`)];
  const shares = {};
  for (const entry of document.querySelectorAll(".legend .entry")) {
    const swatch = entry.querySelector(".swatch");
    const own = lines.filter((line) => getComputedStyle(line).stroke === getComputedStyle(swatch).color);
    const widths = own.map((line) => line.getBBox().width);
    shares[entry.textContent.slice(swatch.textContent.length)] = Math.max(0, ...widths) / area.width;
  }
  return shares;
}"""


def launch(playwright):
    """A headless Chromium, or None if there is none."""
    names = ("chromium", "chromium-browser", "google-chrome", "msedge")
    candidates = [
        os.environ.get("MDAPP_TEST_BROWSER"),
        *map(shutil.which, names),
        playwright.chromium.executable_path,
    ]
    path = next((each for each in candidates if each and Path(each).exists()), None)
    return path and playwright.chromium.launch(
        executable_path=path, args=[*_QUIET, "--enable-unsafe-swiftshader"]
    )


def settle(page, seconds=60):
    """Waits for the reply to the latest change, and for the URL to hold it."""
    page.evaluate("() => new Promise((done) => requestAnimationFrame(() => setTimeout(done, 60)))")
    page.wait_for_selector("body[data-status=ready]", timeout=1000 * seconds)
    page.evaluate("() => mdapp.state.flush()")


def drawn_series(page, panel):
    """For each name in any legend, the share of one panel's width that a curve in its colour spans."""
    return page.evaluate(_DRAWN_SERIES, panel)


def control(page, key):
    return page.locator(f'[data-control="{key}"]')


def unfolded(page, key):
    """A control, after a click on the fold that hides it, if one does."""
    closed = page.locator("#controls details:not([open])").filter(has=control(page, key))
    if closed.count():
        closed.locator("summary").click()
    return control(page, key)


def type_into(page, key, text):
    box = unfolded(page, key).locator("input:not([type=hidden])")
    box.fill(text)
    box.press("Enter")
    settle(page)


def choose(page, key, label):
    where = unfolded(page, key)
    if where.locator(".mantine-Select-input").count():
        where.locator(".mantine-Select-input").click()
        page.get_by_role("option", name=label, exact=True).click()
    else:
        where.get_by_text(label, exact=True).click()
    settle(page)


def card_options(page, panel):
    """Opens the note of a view's one button, and returns it."""
    page.locator(f'[data-panel="{panel}"] .options').click()
    return page.locator(".explanation")


def enlarge(page, panel):
    card_options(page, panel).get_by_role("button", name="Enlarge").click()


def set_speed(page, label):
    page.get_by_role("button", name="Playback options").click()
    page.get_by_label("Playback speed").select_option(label)
    page.keyboard.press("Escape")


def from_menu(page, menu, item):
    page.locator("header").get_by_role("button", name=menu).click()
    page.get_by_role("menuitem", name=item).click()
