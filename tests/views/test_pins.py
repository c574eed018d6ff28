"""A pinned run is named by all that sets it apart, and drawn in the units on screen."""

import numpy as np
import pytest

from mdapp import Scenario, simulate
from mdapp.views.conversions import in_units_of
from mdapp.views.differences import differences
from tests.views.test_packing import read

EV_PER_HARTREE = 27.211386
FS_PER_ATOMIC_TIME = 0.024188843
ATOMIC = {"energy": "hartree", "length": "bohr", "mass": "electron", "time": "au"}


def pinned_line(reply, name):
    (panel,) = [panel for panel in reply["panels"] if panel["id"] == name]
    lines = [trace for trace in panel["traces"] if any(g.startswith("A: ") for g in trace.get("groups", []))]
    return (read(lines[0]["x"]), read(lines[0]["y"])) if lines else None


@pytest.mark.parametrize(
    ("pinned", "shown", "label"),
    [
        ({}, {"epsilon": 0.1, "t_end": 3, "parameters": {"delta": 0.2}}, "ε = 0.032, T = 8, δ = 0.1"),
        ({"x0": [-4.000001]}, {"x0": [-4]}, "X(0) = -4.000001"),
        ({}, {"restart_tolerance": 0.1}, "Restart at: none"),
        ({}, {}, ""),
    ],
)
def test_a_label_names_every_difference(pinned, shown, label):
    assert (
        differences(Scenario(model="crossing-1d", **pinned), Scenario(model="crossing-1d", **shown)) == label
    )


def test_a_label_names_what_was_changed_in_another_model():
    label = differences(Scenario(model="tully-1", parameters={"k": 12}), Scenario(model="tully-2"))
    assert label == "Tully 1: simple crossing, k = 12"


def test_a_converted_scenario_is_the_same_run():
    scenario = Scenario(model="nai", x0=[2.8], p0=[0.05], masses=[15], t_end=30)
    converted = in_units_of(scenario, Scenario(model="nai", units=ATOMIC))
    ours, theirs = simulate(scenario), simulate(converted)
    assert theirs.t[-1] * FS_PER_ATOMIC_TIME == pytest.approx(30)
    assert theirs.x[-1] * 0.52917721 == pytest.approx(ours.x[-1], rel=1e-6)
    assert converted.energy * EV_PER_HARTREE == pytest.approx(scenario.energy)


def test_a_pin_in_other_units_lies_on_the_same_run_in_every_view(visitor):
    pin = {"model": "nai", "t_end": "30", "pin1": "model=nai&t_end=30", "views": "pe"}
    in_ev = visitor.settle(pin)
    in_hartree = visitor.settle(pin | {"units.energy": "hartree"})
    assert in_hartree["facts"]["rows"][-1][0] == "A: this run"
    for name in ("map", "populations", "pe", "energy", "average"):
        assert pinned_line(in_hartree, name), name
    heights = [pinned_line(reply, "map")[1] for reply in (in_ev, in_hartree)]
    np.testing.assert_allclose(heights[0], EV_PER_HARTREE * heights[1], atol=1e-3)


def test_a_pin_of_another_model_is_converted_where_it_is_drawn_and_says_where_not(visitor):
    own = visitor.settle({"model": "nai", "t_end": "10", "pin1": "model=nai&t_end=10"})
    other = visitor.settle({"model": "tully-1", "pin1": "model=nai&t_end=10"})
    (t, drift), (own_t, own_drift) = pinned_line(other, "energy"), pinned_line(own, "energy")
    assert t[-1] * FS_PER_ATOMIC_TIME == pytest.approx(own_t[-1], rel=1e-5)
    assert drift.max() * EV_PER_HARTREE == pytest.approx(own_drift.max(), rel=1e-5)
    assert any("Pin A has another potential" in notice for notice in other["notices"])


def test_a_physical_pin_is_kept_off_scaled_axes(visitor):
    reply = visitor.settle({"t_end": "1", "pin1": "model=nai&t_end=10"})
    assert not any(pinned_line(reply, panel["id"]) for panel in reply["panels"])
    assert any("Pin A is not drawn" in notice for notice in reply["notices"])


def test_playback_moves_a_pinned_run_too(visitor):
    reply = visitor.settle({"t_end": "1", "mode": "adaptive", "pin1": "t_end=1&x0.1=-2.1"})
    assert [run["isPinned"] for run in reply["playback"]["runs"]] == [False, True]
