"""Movies of playback, read back without the code that wrote them."""

import json
import re
import struct

import numpy as np
import pytest
from PIL import Image, ImageSequence
from playwright.sync_api import expect
from scipy import ndimage

import mdapp
from tests.support.browser import from_menu

LINK = "?model=crossing-1d&mode=adaptive&t_end=4&focus=map"
PATIENCE_MS = 120_000  # Only a failure takes this long.
BLUE = (0, 114, 178)
WITHOUT_ENCODER = "delete window.VideoEncoder"  # So it is on a page that is served by plain HTTP.


def start(page, seconds):
    page.get_by_label("Length in seconds").fill(str(seconds))
    page.get_by_role("button", name="Save the movie").click()


def saved(page, seconds):
    with page.expect_download(timeout=PATIENCE_MS) as download:
        start(page, seconds)
    return download.value


def blue_in(frame):
    return np.abs(np.asarray(frame, dtype=np.int16) - BLUE).max(axis=2) < 20


def nucleus_across(frame):
    """The column of the middle of the one blue shape that is wider than a line."""
    return np.nonzero(ndimage.minimum_filter(blue_in(frame), 9))[1].mean()


def box_at(data, *path):
    """The content of a box of an MP4 file. A number in the path skips so many bytes."""
    for name in path:
        if isinstance(name, int):
            data = data[name:]
            continue
        while data[4:8] != name.encode("latin-1"):
            assert data, name
            data = data[int.from_bytes(data[:4], "big") :]
        data = data[8 : int.from_bytes(data[:4], "big")]
    return data


def test_a_gif_draws_the_run_as_it_goes_and_leaves_the_page_alone(visit):
    page = visit(LINK + "&reveal=1", init_script=WITHOUT_ENCODER)
    before = page.url, page.inner_text("main")
    assert not [url for url in page.asked if re.search(r"/(gif|lzw|palette|mp4|mp4boxes)\.js", url)]
    from_menu(page, "Files", "Playback as a movie")
    expect(page.get_by_role("dialog")).to_contain_text("A slide can hold a GIF too")
    download = saved(page, 2)
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert (page.url, page.inner_text("main")) == before
    assert download.suggested_filename.endswith("-explorer-movie.gif")

    with Image.open(download.path()) as gif:
        record = json.loads(gif.info["comment"])
        assert (gif.size, gif.n_frames, gif.info["duration"]) == ((1280, 720), 50, 40)
        moving = [
            frame.convert("RGB")
            for k, frame in enumerate(ImageSequence.Iterator(gif))
            if k in range(0, 26, 5)
        ]
    assert record["export"]["mdapp"] == mdapp.__version__
    assert moving[0].getpixel((0, 0)) == (255, 255, 255)
    assert blue_in(moving[0]).sum() < blue_in(moving[3]).sum() / 2

    result = mdapp.simulate(mdapp.load_scenario(download.path()))
    assert (record["model"], record["t_end"]) == ("crossing-1d", 4)
    x = np.interp(np.linspace(0, 4, len(moving)), result.t, result.x[:, 0])
    columns = [nucleus_across(frame) for frame in moving]
    line = np.polyfit(x, columns, 1)
    assert line[0] > 50
    assert columns == pytest.approx(np.polyval(line, x), abs=2)


def test_a_movie_can_be_cancelled_and_an_mp4_holds_its_record(visit):
    page = visit(LINK)
    downloads = []
    page.on("download", lambda download: downloads.append(download))
    from_menu(page, "Files", "Playback as a movie")
    start(page, 61)
    expect(page.get_by_label("Length in seconds")).to_be_focused()
    start(page, 60)
    bar = page.get_by_role("dialog").get_by_role("progressbar")
    expect(bar).not_to_have_attribute("value", "0", timeout=PATIENCE_MS)
    page.get_by_role("dialog").get_by_role("button", name="Cancel").click()

    from_menu(page, "Files", "Playback as a movie")
    if page.get_by_label("Format").input_value() != "mp4":
        pytest.skip("This browser has no H.264 encoder.")
    movie = saved(page, 2).path().read_bytes()
    assert len(downloads) == 1
    per_second, duration = struct.unpack_from(">II", box_at(movie, "moov", "mvhd", 12))
    assert duration / per_second == 2
    assert struct.unpack_from(">I", box_at(movie, "moov", "trak", "mdia", "minf", "stbl", "stsz", 8)) == (50,)
    record = json.loads(box_at(movie, "moov", "udta", "meta", 4, "ilst", "©cmt", "data", 8))
    assert (record["model"], record["export"]["mdapp"]) == ("crossing-1d", mdapp.__version__)
