"""What the browser reads is what the panel held, to far less than a pixel."""

import base64

import numpy as np
import pytest

from mdapp import Scenario, simulate
from mdapp.views.axes import axis
from mdapp.views.catalogue import VIEWS
from mdapp.views.panels import panel
from mdapp.views.playback import playback
from mdapp.views.scene import Drawn, Scene
from mdapp.views.traces import band, line
from mdapp.web.packing import packed_panels, packed_playback


def read(packed):
    stored = np.frombuffer(base64.urlsafe_b64decode(packed["bdata"]), f"<{packed['dtype']}")
    values = packed.get("low", 0) + packed.get("step", 1) * stored.astype(float)
    values[stored == packed.get("gap")] = np.nan
    if packed.get("isLog"):
        values = 10**values
    return values.reshape(-1, packed["columns"]) if "columns" in packed else values


def scene_of(scenario):
    result = simulate(scenario)
    run = Drawn("run", "series0", result, result)
    return Scene(scenario, [run], 0, scenario.t_end, scenario.definition.observables[0])


def assert_close(packed, values, share):
    finite = values[np.isfinite(values)]
    size = np.abs(finite).max(initial=0)
    np.testing.assert_allclose(read(packed), values, rtol=0, atol=share * size)


def test_every_array_of_every_view_arrives_and_stays_unchanged_for_the_next_reply():
    scene = scene_of(Scenario(t_end=300))
    panels = [view.draw(scene) for view in VIEWS.values() if view.applies(scene)]
    kinds = set()
    for ours, sent in zip(panels, packed_panels(panels), strict=True):
        for trace, packed in zip(ours["traces"], sent["traces"], strict=True):
            kinds.add(trace.get("type", "line"))
            if trace.get("type") == "heatmap":
                assert_close(packed["z"], trace["z"] * packed["zmax"], share=1 / 255)
                continue
            for letter in {"x", "y", "z"} & trace.keys():
                assert_close(packed[letter], trace[letter], share=1e-4)
    assert kinds == {"line", "heatmap", "surface"}


@pytest.mark.parametrize("draw", [lambda t: line(t, t, "text"), lambda t: band(t, t, t + 1, "text")])
def test_a_close_zoom_at_a_late_time_keeps_its_points_apart(draw):
    trace = draw(np.linspace(1e6, 1e6 + 0.01, 100))
    (sent,) = packed_panels([panel("zoom", "", "", axis("", 0, 1), axis("", 0, 1), [trace])])
    np.testing.assert_array_equal(read(sent["traces"][0]["x"]), trace["x"])


def test_playback_keeps_the_gaps_of_a_path_that_comes_round():
    ring = {"coordinates": ["phi"], "periodic": ["phi"], "matrix": [["cos(phi)"]]}
    frames = playback(scene_of(Scenario(potential=ring, x0=[0], p0=[3], t_end=5)))
    (ours,), (sent,) = frames["runs"], packed_playback(frames)["runs"]
    assert np.isnan(ours["x"]).any()
    assert_close(sent["x"], ours["x"], share=1e-6)
