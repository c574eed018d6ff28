"""In Chromium: a drag, the repaint after a slider's release, and the wait after a first start."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks import previews, report
from benchmarks.report import at_least, at_most
from tests.support import browser
from tests.support.server import Server, Visitor

# The clock starts as the slider is let go. It is read after the frame that shows the final result, and again
# when Plotly's figure has taken the place of that sketch.
_STOPWATCH = """() => { window.lap = new Promise((done) => {
  let released;
  const release = () => (released = performance.now());
  const read = (resolve) => resolve(performance.now() - released);
  document.addEventListener("pointerup", release, { once: true, capture: true });
  document.addEventListener("mdapp:painted", function painted({ detail }) {
    if (!detail.isFinal) return;
    document.removeEventListener("mdapp:painted", painted);
    const shown = new Promise((resolve) => requestAnimationFrame(() => setTimeout(read, 0, resolve)));
    const ready = new Promise((resolve) => {
      new MutationObserver(() => read(resolve)).observe(document.body, { attributeFilter: ["data-status"] });
    });
    done(Promise.all([shown, ready]));
  });
}); }"""
_FRAME_RATE = """() => new Promise((done) => {
  const times = [];
  const note = (now) => {
    times.push(now);
    if (times.length < 120) requestAnimationFrame(note);
    else done(1000 * (times.length - 1) / (now - times[0]));
  };
  requestAnimationFrame(note);
})"""


# The pointer moves with every frame, as a hand's would.
_DRAG = """([slider, from, to, seconds]) => new Promise((done) => {
  const { left, top, width } = slider.getBoundingClientRect();
  const started = performance.now();
  const frames = [];
  const results = [];
  const count = () => results.push(performance.now());
  document.addEventListener("mdapp:painted", count);
  const move = (now) => {
    const share = Math.min(1, (now - started) / (1000 * seconds));
    frames.push(now);
    const at = { clientX: left + (from + share * (to - from)) * width, clientY: top, bubbles: true };
    document.dispatchEvent(new MouseEvent("mousemove", at));
    if (share < 1) return requestAnimationFrame(move);
    document.removeEventListener("mdapp:painted", count);
    done([results.length / seconds, frames.length / seconds]);
  };
  requestAnimationFrame(move);
})"""


def _point(page: Any, key: str, share: float) -> Any:
    """Moves the mouse to this share of a slider's track, and returns the track."""
    track = browser.control(page, key).locator(".mantine-Slider-track")
    box = track.bounding_box()
    page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    return track.element_handle()


def _press(page: Any, key: str, share: float) -> Any:
    track = _point(page, key, share)
    page.mouse.down()
    return track


def laps(page: Any, key: str, shares: list[float]) -> tuple[float, float]:
    """Moves to each share, and returns the median milliseconds to the repaint and to Plotly's figure.

    A move jumps to its value and lets go, so that no preview has solved that value.
    """
    times = []
    for share in shares:
        _press(page, key, 0.97)
        browser.settle(page)
        page.evaluate(_STOPWATCH)
        _point(page, key, share)
        page.evaluate("() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        page.mouse.up()
        times.append(page.evaluate("() => window.lap"))
        time.sleep(0.5)
    repaints, figures = zip(*times, strict=True)
    return median(repaints), median(figures)


def drag(page: Any, key: str, first: float, last: float) -> list[float]:
    """Drags a slider for 2 s, and returns the results and the frames a second."""
    rates = page.evaluate(_DRAG, [_press(page, key, first), first, last, 2])
    page.mouse.up()
    browser.settle(page)
    return rates


def seconds_to_serve(**settings: Any) -> float:
    started = time.perf_counter()
    with Server(**settings):
        return time.perf_counter() - started


def first_start(*states: dict[str, str]) -> list[float]:
    """Returns the seconds until the server is up, and then until each state is drawn, if asked at once."""
    with tempfile.TemporaryDirectory() as empty:
        started = time.perf_counter()
        with Server(kernel_dir=empty) as server, ThreadPoolExecutor(len(states)) as pool:
            up = time.perf_counter()

            def wait(state: dict[str, str]) -> float:
                Visitor(server.url).settle(state, 300)
                return time.perf_counter() - up

            return [up - started, *pool.map(wait, states)]


def slider_targets(page: Any, key: str, label: str, start: float) -> list[report.Target]:
    """Times one slider, from this share of its track upwards."""
    shares = [start + 0.013 * k for k in range(15)]
    solved, figure = laps(page, key, shares)
    cached, _ = laps(page, key, shares)
    results, frames = drag(page, key, start + 0.45, start)
    return [
        at_least(15, f"{label}: results a second in a drag", results),
        at_least(45, f"{label}: frames a second in a drag", frames),
        at_most(200, f"{label}: release to repaint, solved (ms)", solved),
        at_most(150, f"{label}: release to repaint, cached (ms)", cached),
        at_most(400, f"{label}: release to Plotly's figure, solved (ms)", figure),
    ]


def main() -> None:
    targets = previews.targets()
    with Server() as server, sync_playwright() as playwright:
        server.await_kernels()
        page = browser.launch(playwright).new_page(viewport={"width": 1440, "height": 900})
        for key, label, start in (("p.a1", "a₁", 0.53), ("epsilon", "ε", 0.5)):
            page.goto(server.url)
            browser.settle(page)
            targets += slider_targets(page, key, label, start)
        page.click("#play")
        targets.append(at_least(50, "Playback (frames/s)", page.evaluate(_FRAME_RATE)))
    targets.append(at_most(4, "Ready to serve (s)", median(seconds_to_serve() for _ in range(3))))
    up, *waits = first_start({"model": "three-state"}, {"model": "h2"})
    targets.append(at_most(30, "Ready to serve, very first start (s)", up))
    targets.append(at_most(45, "Then three states and H₂, asked for at once (s)", max(waits)))
    report.targets(targets)


if __name__ == "__main__":
    main()
