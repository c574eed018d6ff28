"""Exact packets at crossings that are narrower than a cell. Their cost is held down by `max_work`."""

import math

import numpy as np
import pytest

from mdapp import wave_packet
from mdapp.computation import finish
from mdapp.inputs.errors import InputError
from mdapp.quantum.packets.run import PacketRun
from tests.quantum.test_packets import typed

MASS, MOMENTUM, WIDTH = 2000, 15, 0.7


def crossing(coupling, x0, place=0.0, **fields):
    matrix = [[f"0.01*(x - {place})", str(coupling)], [str(coupling), f"-0.01*(x - {place})"]]
    return typed(matrix, masses=MASS, x0=[x0], p0=[MOMENTUM], widths=WIDTH, **fields)


@pytest.mark.parametrize("place", [0.0, 0.013, 0.4])
def test_a_packet_is_divided_exactly_at_an_uncoupled_crossing_and_at_zero(place):
    packet = wave_packet(crossing(0, -2, place, basis="diabatic", t_end=500), samples=10, max_work=5e6)
    mean = -2 + MOMENTUM * packet.t / MASS - 0.01 * packet.t**2 / (2 * MASS)
    deviation = np.hypot(WIDTH, packet.t / (2 * MASS * WIDTH))

    def beyond(x):
        return np.array([math.erfc(z) / 2 for z in (x - mean) / (deviation * math.sqrt(2))])

    assert packet.adiabatic[:, 1] == pytest.approx(beyond(place), abs=1e-5)
    assert packet.transmitted[:, 1] == pytest.approx(beyond(place), abs=1e-5)
    assert packet.transmitted[:, 0] == pytest.approx(beyond(0) - beyond(place), abs=1e-5)


def on_a_fine_grid(coupling, x0, t_end):
    """Returns the adiabatic populations after a start on the lower surface, by a plain split operator."""
    points, steps = 2**14, 50
    x = (np.arange(points) + 0.5) / points * 24 - 12
    k = 2 * np.pi * np.fft.fftfreq(points, 24 / points)
    angle = np.arctan2(coupling, -0.01 * x) / 2
    lower, upper = np.array([np.cos(angle), -np.sin(angle)]), np.array([np.sin(angle), np.cos(angle)])
    wave = lower * np.exp(-(((x - x0) / (2 * WIDTH)) ** 2) + 1j * MOMENTUM * x)
    half_kinetic = np.exp(-0.25j * k**2 / MASS * t_end / steps)
    phase = np.exp(1j * np.hypot(0.01 * x, coupling) * t_end / steps)
    for _ in range(steps):
        wave = np.fft.ifft(half_kinetic * np.fft.fft(wave))
        wave = lower * phase * (lower * wave).sum(axis=0) + upper / phase * (upper * wave).sum(axis=0)
        wave = np.fft.ifft(half_kinetic * np.fft.fft(wave))
    weights = np.array([np.linalg.norm((state * wave).sum(axis=0)) ** 2 for state in (lower, upper)])
    return weights / weights.sum()


@pytest.mark.parametrize(
    ("coupling", "x0", "max_work"), [(1e-5, -3.6, 3e6), (1e-5, -2.5, 1e7), (2e-4, -1, 3e7)]
)
def test_an_adiabatic_start_near_a_weak_crossing_is_cheap_and_right(coupling, x0, max_work):
    packet = wave_packet(crossing(coupling, x0, t_end=500), samples=4, max_work=max_work)
    assert packet.numerics["error"] < 1e-4
    assert packet.adiabatic[0] == pytest.approx([1, 0], abs=5e-5)
    assert packet.adiabatic[-1] == pytest.approx(on_a_fine_grid(coupling, x0, 500), abs=1e-4)


def test_the_tail_that_is_left_out_brings_a_caution():
    packet = wave_packet(crossing(1e-5, -2.5, t_end=1500), samples=1)
    assert [caution.place for caution in packet.cautions if caution.title == "Fast tail"] == ["basis"]


def test_a_start_that_costs_too_much_is_told_of_the_crossing():
    with pytest.raises(InputError, match="turns abruptly at a weak crossing"):
        wave_packet(crossing(1e-4, -1, t_end=1500), max_work=1e6)


def test_in_two_coordinates_that_is_said_before_the_box_has_grown():
    matrix = [["0.005*((x + 1)^2 + y^2)", "1e-4"], ["1e-4", "0.005*((x - 1)^2 + y^2)"]]
    run = PacketRun(typed(matrix, "xy", masses=MASS, x0=[-0.3, 0], p0=[5, 0], widths=0.3, t_end=1500))
    with pytest.raises(InputError, match="turns abruptly at a weak crossing"):
        finish(run)
    assert run.progress < 0.01
