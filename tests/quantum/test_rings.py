"""Exact packets on periodic coordinates."""

import math

import numpy as np
import pytest

from mdapp.quantum.packets.mesh import Axis
from mdapp.quantum.packets.rings import position_on_ring
from tests.quantum.test_packets import quickly, typed


def test_a_packet_goes_round_a_ring_as_a_free_one_flies():
    start = {"x0": [0], "p0": [20], "widths": 0.3}
    packet = quickly(typed("0", periodic="x", masses=2000, t_end=450, **start), samples=9)
    flown = packet.t / 100
    assert packet.mean_x[:, 0] == pytest.approx(np.where(flown > np.pi, flown - 2 * np.pi, flown), abs=1e-5)
    assert packet.std_x[:, 0] == pytest.approx(np.hypot(0.3, packet.t / 1200), abs=1e-5)
    assert not {"transmitted", "reflected"} & (packet.summary().keys() | packet.further_arrays().keys())


@pytest.mark.parametrize("centre", [0, math.pi, -math.pi, 5 * math.pi])
def test_equal_wells_on_a_ring_hold_equal_packets(centre):
    scenario = typed("0.01*(1 - cos(2*x))", periodic="x", masses=20000, x0=[centre], p0=[0], t_end=500)
    packet = quickly(scenario, samples=2)
    assert packet.mean_x == pytest.approx(centre, abs=1e-6)
    assert packet.std_x == pytest.approx(0.133, abs=2e-3)


def test_only_the_periodic_one_of_two_coordinates_is_cut():
    start = {"x0": [4, 3], "p0": [0, 10], "widths": [0.5, 0.3]}
    packet = quickly(typed("0", "xy", periodic="y", masses=2000, t_end=100, **start), samples=1)
    assert packet.mean_x[-1] == pytest.approx([4, 3.5], abs=1e-3)
    assert packet.std_x[-1] == pytest.approx(np.hypot([0.5, 0.3], [0.05, 1 / 12]), abs=1e-3)


@pytest.mark.parametrize(
    ("depth", "peak", "mean"), [(0, 2.0, 0.7), (0.6, 2.0, 2.0), (1, -3.0, 2 * np.pi - 3)]
)
def test_a_density_that_fills_the_ring_has_the_moments_of_its_closed_form(depth, peak, mean):
    axis = Axis(-np.pi, 2 * np.pi, 24, is_periodic=True)
    position = position_on_ring(axis, 1 + depth * np.cos(axis.x - peak), start=0.7)
    assert position.mean == pytest.approx(mean)
    assert position.deviation**2 == pytest.approx(np.pi**2 / 3 - 2 * depth)
