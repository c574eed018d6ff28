import os
import shutil
from pathlib import Path

ADVICE = (
    "No Chromium found. Install it (Debian: apt install chromium; anywhere: playwright install chromium, "
    "from the .venv), or set MDAPP_TEST_BROWSER to a Chrome or Edge executable."
)
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

_DRAWN_SERIES = """(id) => {
  const card = document.querySelector(`[data-panel=${id}]`);
  const cell = card.querySelector(".cell").getBoundingClientRect();
  const { area } = mdapp.board.placed().find(({ panel }) => panel.id === id);
  const lines = [...document.querySelectorAll("#plot .js-line")].filter((line) => {
    const { x, y, width, height } = line.getBoundingClientRect();
    const [across, down] = [x + width / 2, y + height / 2];
    return cell.left < across && across < cell.right && cell.top < down && down < cell.bottom;
  });
  const shares = {};
  for (const entry of card.querySelectorAll(".legend button")) {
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
    """For each name in a panel's legend, the share of the plot's width that curves in its colour span."""
    return page.evaluate(_DRAWN_SERIES, panel)


def control(page, key):
    return page.locator(f'[data-control="{key}"]')


def type_into(page, key, text):
    box = control(page, key).locator("input:not([type=hidden])")
    box.fill(text)
    box.press("Enter")
    settle(page)


def choose(page, key, label):
    where = control(page, key)
    if where.locator(".mantine-Select-input").count():
        where.locator(".mantine-Select-input").click()
        page.get_by_role("option", name=label, exact=True).click()
    else:
        where.get_by_text(label, exact=True).click()
    settle(page)


def from_menu(page, menu, item):
    page.get_by_role("button", name=menu).click()
    page.get_by_role("menuitem", name=item).click()
