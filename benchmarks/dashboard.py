"""In Chromium: from a slider's release to the repaint, and the time to be ready to serve."""

import tempfile
import time
from statistics import median
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks import report
from tests.support import browser
from tests.support.server import Server

# The clock starts at the press, which is when a click on the track sets the value, and stops after
# the frame that shows the final result has been drawn.
_STOPWATCH = """() => { window.lap = new Promise((done) => {
  let pressed;
  const press = () => (pressed = performance.now());
  document.addEventListener("pointerdown", press, { once: true, capture: true });
  document.addEventListener("mdapp:painted", function painted({ detail }) {
    if (!detail.isFinal) return;
    document.removeEventListener("mdapp:painted", painted);
    requestAnimationFrame(() => setTimeout(() => done(performance.now() - pressed)));
  });
}); }"""
_FRAMES = """() => new Promise((done) => {
  const times = [];
  const note = (now) =>
    times.push(now) < 120 ? requestAnimationFrame(note) : done(119000 / (now - times[0]));
  requestAnimationFrame(note);
})"""


def laps(page: Any, key: str, shares: list[float]) -> list[float]:
    track, times = browser.control(page, key).locator(".mantine-Slider-track").bounding_box(), []
    for share in shares:
        page.evaluate(_STOPWATCH)
        page.mouse.click(track["x"] + share * track["width"], track["y"] + track["height"] / 2)
        times.append(page.evaluate("() => window.lap"))
        time.sleep(0.5)
    return times


def seconds_to_serve(**settings: Any) -> float:
    started = time.perf_counter()
    with Server(**settings):
        return time.perf_counter() - started


def main() -> None:
    rows = []
    with Server() as server, sync_playwright() as playwright:
        server.await_kernels()
        page = browser.launch(playwright).new_page(viewport={"width": 1440, "height": 900})
        for key, label, first in (("p.a1", "a₁", 0.53), ("epsilon", "ε", 0.5)):
            page.goto(server.url)
            browser.settle(page)
            shares = [first + 0.013 * k for k in range(15)]
            rows.append(
                (
                    f"{label} slider to repaint, uncached (ms)",
                    median(laps(page, key, shares)),
                    "at most",
                    300.0,
                )
            )
            rows.append(
                (f"{label} slider to repaint, cached (ms)", median(laps(page, key, shares)), "at most", 150.0)
            )
        page.click("#play")
        rows.append(("Playback (frames/s)", page.evaluate(_FRAMES), "at least", 50))
    rows.append(("Ready to serve (s)", median(seconds_to_serve() for _ in range(3)), "at most", 4))
    with tempfile.TemporaryDirectory() as empty:
        rows.append(
            ("Ready to serve, very first start (s)", seconds_to_serve(kernel_dir=empty), "at most", 30)
        )
    report.targets(rows)


if __name__ == "__main__":
    main()
