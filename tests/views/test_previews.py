"""A preview is light, and yet shows the true result to about a pixel."""

import itertools
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mdapp import Scenario
from mdapp.analysis.ergodic import ergodic_limits
from mdapp.views.thinning import needed_points
from tests.views.test_packing import read

VIEWS = ["map", "mass", "pe", "energy", "average"]


def drawn(reply, name, run="Adaptive"):
    (panel,) = [panel for panel in reply["panels"] if panel["id"] == name]
    (trace,) = [trace for trace in panel["traces"] if trace["name"] == run]
    return read(trace["x"]), read(trace["y"])


def test_a_preview_weighs_little_and_holds_the_same_run(visitor):
    whole = visitor.settle({"p.a1": "2.1"})
    preview = visitor.settle({"p.a1": "2.1"}, preview=VIEWS)
    assert len(json.dumps(preview)) < 40_000
    assert preview["facts"] == whole["facts"]
    assert drawn(preview, "pe")[1].max() == pytest.approx(drawn(whole, "pe")[1].max(), rel=0.01)
    for thinned, full in zip(drawn(preview, "map"), drawn(whole, "map"), strict=True):
        np.testing.assert_allclose(thinned[[0, -1]], full[[0, -1]], atol=2e-3)
        assert np.ptp(thinned) == pytest.approx(np.ptp(full), rel=0.01)


def test_the_level_curves_of_a_preview_keep_their_gaps(visitor):
    (panel,) = visitor.settle({"t_end": "1"}, preview=["map"])["panels"]
    x, y = (read(panel["traces"][1][letter]) for letter in "xy")
    assert np.isnan(x).sum() >= 5
    assert np.nanmax(np.hypot(np.diff(x), np.diff(y))) < 1


@pytest.mark.parametrize("a1", [0, 1.3, 2.1, 2.7])
def test_a_rough_limit_is_within_a_pixel_of_the_true_one(a1):
    scenario = Scenario(parameters={"a1": a1})
    assert ergodic_limits(scenario, is_rough=True) == pytest.approx(
        ergodic_limits(scenario), abs=2e-3, rel=2e-3
    )


@given(st.integers(0, 2**32), st.integers(1, 200))
def test_no_dropped_point_lies_far_from_the_thinned_line(seed, count):
    random = np.random.default_rng(seed)
    points = np.cumsum(np.exp(1j * np.cumsum(random.normal(0, 0.1, count))))
    kept = needed_points(points.real, points.imag, tolerance=0.3)
    assert (kept[0], kept[-1]) == (0, count - 1)
    for first, last in itertools.pairwise(kept):
        chord = points[last] - points[first]
        across = ((points[first:last] - points[first]) / chord).imag * abs(chord)
        assert np.abs(across).max() <= 0.3
