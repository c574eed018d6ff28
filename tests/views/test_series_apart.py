"""A marker means something, and yet no two series differ by their colour alone."""

import itertools

import numpy as np
import pytest

from mdapp import Scenario, simulate, swarm, wave_packet
from mdapp.views.axes import axis
from mdapp.views.film import packet_panel
from mdapp.views.tags import tags
from mdapp.views.traces import line

PINS = {"pin1": "model=crossing-1d&t_end=1&epsilon=0.1", "pin2": "model=crossing-1d&t_end=1&mode=uniform"}
SCENES = [
    ("", {"t_end": "1"}),
    ("", {"model": "crossing-1d", "t_end": "1", **PINS}),
    ("", {"model": "crossing-1d", "t_end": "1", "tab": "electrons", **PINS}),
    ("", {"model": "crossing-1d", "t_end": "1", "method": "car-parrinello"}),
    ("", {"model": "three-state", "t_end": "1", "tab": "electrons"}),
    ("", {"model": "tully-2", "method": "surface-hopping"}),
    ("compare", {"model": "tully-1", "c.members": "16"}),
    ("compare", {"model": "three-state", "t_end": "0.3", "c.members": "16"}),
    ("landau-zener", {"v": "1"}),
]


@pytest.mark.parametrize(("page", "state"), SCENES)
def test_lines_have_no_markers_and_differ_by_more_than_colour(visitor, page, state):
    for panel in visitor.settle(state, page=page)["panels"]:
        assert not [trace for trace in panel["traces"] if trace.get("mode") == "lines+markers"]
        lines = [
            trace
            for trace in panel["traces"]
            if trace.get("mode") == "lines" and "fill" not in trace and trace["ink"].startswith("series")
        ]
        for one, other in itertools.combinations(lines, 2):
            if one["ink"] != other["ink"]:
                assert one["line"] != other["line"], (panel["id"], one.get("label"), other.get("label"))


def test_the_runs_of_a_figure_differ_by_their_dashes():
    results = [simulate(Scenario(model="crossing-1d", t_end=1, epsilon=each)) for each in (0.1, 0.2, 0.3)]
    curves = results[0].plot(*results[1:], views="pe").data
    assert {curve.mode for curve in curves} == {"lines"}
    assert len({curve.line.dash for curve in curves if curve.showlegend}) == 3


@pytest.mark.parametrize("model", ["conical-2d", "crossing-1d"])
def test_the_legend_of_the_path_is_short_and_the_start_is_no_dot(visitor, model):
    path = visitor.settle({"model": model, "t_end": "1"})["panels"][0]
    listed = {trace["name"]: trace for trace in path["traces"] if trace["name"]}
    assert len(listed) == 4
    assert listed["start"]["marker"]["symbol"] == "star"


def test_the_overview_has_five_views_and_states_the_error_of_the_average(visitor):
    panels = {panel["id"]: panel for panel in visitor.settle({"t_end": "1", "mode": "adaptive"})["panels"]}
    in_sight = [name for name, panel in panels.items() if not panel.get("isFolded")]
    assert in_sight == ["map", "mass", "pe", "energy", "average"]
    average = next(iter(simulate(Scenario(t_end=1)).summary()["averages"].values()))
    limit = float(panels["average"]["traces"][0]["name"].removeprefix("limit "))
    stated = float(panels["average"]["remark"].removeprefix("Error "))
    assert stated == pytest.approx(abs(average - limit), rel=0.05)


def test_a_curve_is_named_where_it_is_in_sight_and_clear_of_the_others():
    x = np.linspace(0, 1, 101)
    named = line(x, np.where(x < 0.7, 0.5, 2), "text", label="named")
    unseen = line(x, x + 5, "text", label="unseen")
    just_above = line(x, np.where(x > 0.3, 0.55, 0.9), "text")
    (tag,) = tags([named, unseen], [just_above], axis("", 0, 1), axis("", 0, 1))
    assert tag["text"] == "named"
    assert tag["x"][0] < 0.3
    assert tag["y"][0] == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(("potential", "p0"), [("0.01*(1 - cos(2*phi))", 0), ("0.0001*cos(phi)", 5)])
def test_a_packet_at_the_seam_of_a_ring_is_drawn_whole(potential, p0):
    ring = {"coordinates": ["phi"], "periodic": ["phi"], "matrix": [[potential]]}
    scenario = Scenario(potential=ring, masses=[20000], x0=[np.pi], p0=[p0], widths=[0.13], t_end=100)
    panel = packet_panel(scenario, wave_packet(scenario), [swarm(scenario, members=16)], only_still=False)
    low, high = panel["x"]["range"]
    assert low < np.pi < high < low + 2
    (wave,), (dots,) = panel["film"]["waves"], panel["film"]["dots"]
    assert wave["x"][wave["heights"][0].argmax()] == pytest.approx(np.pi, abs=0.1)
    assert np.abs(dots["x"] - np.pi).max() < 1
