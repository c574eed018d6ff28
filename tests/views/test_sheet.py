"""The layout of a printed figure, as far as it shows without a browser."""

import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mdapp.views.axes import axis
from mdapp.views.panels import panel
from mdapp.views.sheet import lettering
from mdapp.views.sheet.layout import laid_out
from mdapp.views.sheet.ticks import ticks_of
from mdapp.views.traces import line, tag, unlisted


def plot(*traces):
    return panel("plot", "A plot", "", axis("x", 0, 1), axis("y", 0, 1), list(traces))


def value_of(label):
    return float(
        label.replace("−", "-").replace("×10<sup>", "e").replace("10<sup>", "1e").replace("</sup>", "")
    )


@given(st.floats(-1e4, 1e4), st.floats(1e-6, 1e4), st.integers(-20, 20), st.booleans())
def test_a_tick_says_its_value_and_lies_on_its_axis(low, span, exponent, is_across):
    low, span = low * 10.0**exponent, span * 10.0**exponent
    ticks = ticks_of([low, low + span], 240, is_across=is_across)
    assert ticks
    for tick in ticks:
        assert value_of(tick.label) == pytest.approx(tick.value, rel=0, abs=span / 100)
        assert low - span / 100 <= tick.value <= low + 1.01 * span


@given(st.floats(-30, 30), st.floats(0.01, 30))
def test_so_does_one_on_a_logarithmic_axis(low, decades):
    ticks = ticks_of([low, low + decades], 150, is_log=True, is_across=False)
    assert len(ticks) >= 2
    for tick in ticks:
        assert value_of(tick.label) == pytest.approx(tick.value, rel=1e-6, abs=0)
        assert low - 1e-6 <= math.log10(tick.value) <= low + decades + 1e-6


@given(st.text("aW é日<&", max_size=200))
def test_wrapping_loses_no_letter(text):
    lines = lettering.wrapped(text, 100)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(lettering.width_of(each) <= 100.001 for each in lines)


@pytest.mark.parametrize(("width", "columns"), [(8.5, 1), (15, 2), (17, 2), (30, 3)])
def test_the_columns_follow_the_width(width, columns):
    layout = laid_out([plot()] * 6, width)["layout"]
    lefts = {each["domain"][0] for name, each in layout.items() if name.startswith("xaxis")}
    assert len(lefts) == columns


def test_a_print_names_once_what_only_the_pointer_names_on_a_screen():
    view = plot(unlisted(line([0, 1], [0, 1], "series0", "Adaptive")))
    for width, names in ((8.5, ["Adaptive"]), (None, [])):
        data = laid_out([view, view], width)["data"]
        assert [trace["name"] for trace in data if trace["showlegend"]] == names


def test_tags_stay_in_the_frame_and_apart():
    tags = [tag(1, 1, "text", "E = 1"), tag(1, 1, "text", "E = 2"), tag(2, 0, "text", "E = 3")]
    layout = laid_out([plot(*tags)], 8.5)["layout"]
    written = [each for each in layout["annotations"] if each["text"].startswith("E =")]
    assert len(written) == 2
    assert all(each["x"] < layout["xaxis"]["domain"][1] - 12 / 321 for each in written)
    for one, other in itertools.combinations(written, 2):
        assert abs(one["x"] - other["x"]) * 321 > 28 or abs(one["y"] - other["y"]) * layout["height"] > 11
