"""A printed line is finer than a screen's pixel."""

from mdapp.views.axes import axis
from mdapp.views.panels import panel
from mdapp.views.sheet.layout import laid_out
from mdapp.views.traces import line


def test_plotly_may_not_straighten_a_printed_line():
    curve = line([0, 0.5, 1], [0, 0.501, 1], "text", "nearly straight")
    plot = panel("plot", "A plot", "", axis("x", 0, 1), axis("y", 0, 1), [curve])
    (printed,) = laid_out([plot], 8.5)["data"]
    assert printed["line"]["simplify"] is False
