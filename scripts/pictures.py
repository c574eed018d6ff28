"""Makes the README's screenshots and animation from the running app: `python -m scripts.pictures`."""

import io
from typing import Any

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.support import browser
from tests.support.server import ROOT, Server

_SIZE = 1056, 660


def frame(page: Any) -> Image.Image:
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB").resize(_SIZE, Image.Resampling.LANCZOS)


def main() -> None:
    frames = []
    milliseconds = []
    with Server() as server, sync_playwright() as playwright:
        page = browser.launch(playwright).new_page(viewport={"width": 1440, "height": 900})
        page.goto(server.url)
        browser.settle(page)
        page.get_by_text("Path checked").wait_for()
        page.screenshot(path=ROOT / "docs" / "dashboard.png")
        page.goto(server.url + "compare")
        browser.settle(page)
        page.screenshot(path=ROOT / "docs" / "compare.png")
        page.goto(server.url + "?model=crossing-1d&t_end=3")
        for delta in ("0.5", "0.4", "0.3", "0.2", "0.15", "0.1"):
            browser.type_into(page, "p.delta", delta)
            frames.append(frame(page))
            milliseconds.append(550)
        # The playback slows down as the nucleus passes the crossing.
        for position in [*range(300, 480, 20), *range(480, 580, 5), *range(580, 900, 25)]:
            page.fill("#scrubber", str(position))
            frames.append(frame(page))
            milliseconds.append(110)
    palette = frames[-1].quantize(128, Image.Quantize.FASTOCTREE)
    first, *others = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    first.save(
        ROOT / "docs" / "playback.gif", save_all=True, append_images=others, duration=milliseconds, loop=0
    )


if __name__ == "__main__":
    main()
