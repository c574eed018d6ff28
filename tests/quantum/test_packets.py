"""Exact wave packets against closed forms, a dense propagator, and an independent prototype."""

import json
import math

import numpy as np
import pytest

from mdapp import Scenario, exact_states, wave_packet
from mdapp.computation import finish
from mdapp.inputs.errors import InputError
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.packets.run import PacketRun
from mdapp.service.entry import Entry
from tests.conftest import reference

REFERENCE = reference("packets")
LIBRARY = {"tully-simple": "tully-1", "tully-dual": "tully-2", "tully-extended": "tully-3"}
INCOMING = {"masses": 2000, "x0": [-8], "p0": [10], "widths": 1, "t_end": 4000}
HBAR, AMU = 0.6582119569, 103.642696  # in eV fs, and eV fs^2 per square angstrom
LAB = {"energy": "eV", "length": "angstrom", "mass": "amu", "time": "fs"}


def typed(matrix, coordinates="x", periodic=(), **fields):
    potential = {"coordinates": list(coordinates), "matrix": matrix, "periodic": list(periodic)}
    return Scenario(potential=potential, **fields)


def quickly(scenario, **options):
    return finish(PacketRun(scenario, quick=True, **options))


def reference_scenario(case, from_library):
    name, inputs = case["model"], case["inputs"]
    fields = {key: inputs[key] for key in ("x0", "p0", "basis", "state")}
    fields |= {"widths": inputs["position_std"], "t_end": inputs["times"][-1]}
    if from_library:
        return Scenario(model=LIBRARY.get(name, name), units={}, **fields)
    upper = REFERENCE["models"][name]
    size = range(1 + max(int(key[1]) for key in upper))
    matrix = [[upper.get(f"{min(i, j)}{max(i, j)}", "0") for j in size] for i in size]
    periodic = "x" if name == "retinal" else ""
    return typed(matrix, "xy"[: len(inputs["x0"])], periodic, masses=inputs["mass"], **fields)


def reference_error(packet, expected):
    found = packet.summary() | {basis: packet.populations(basis)[1:] for basis in ("adiabatic", "diabatic")}
    return max(np.abs(np.subtract(found[name], values)).max() for name, values in expected.items())


def reference_cases():
    for case in REFERENCE["cases"]:
        yield pytest.param(case, id=f"{case['model']}-{case['inputs']['p0'][0]}")


@pytest.mark.slow
@pytest.mark.parametrize("from_library", [False, True])
@pytest.mark.parametrize("case", list(reference_cases()))
def test_populations_agree_with_the_prototype(case, from_library):
    packet = quickly(reference_scenario(case, from_library), samples=4)
    assert reference_error(packet, case["expected"]) < (1e-3 if len(packet.axes) == 1 else 5e-3)


@pytest.mark.parametrize(("index", "tolerance"), [(2, 1e-4), (9, 1e-4), (-1, 1e-3)])
def test_without_quick_it_is_closer(index, tolerance):
    case = REFERENCE["cases"][index]
    assert (
        reference_error(wave_packet(reference_scenario(case, True), samples=4), case["expected"]) < tolerance
    )


def test_a_free_packet_spreads_as_it_should():
    packet = wave_packet(typed("0", **INCOMING))
    mean, deviation = -8 + packet.t / 200, np.hypot(1, packet.t / 4000)
    assert packet.mean_x[:, 0] == pytest.approx(mean, abs=1e-5)
    assert packet.std_x[:, 0] == pytest.approx(deviation, abs=1e-5)
    z = (packet.axes[0] - mean[:, None]) / deviation[:, None]
    expected = np.exp(-(z**2) / 2) / (deviation[:, None] * math.sqrt(2 * math.pi))
    assert packet.density[:, 0] == pytest.approx(expected, abs=2e-4)
    beyond = [math.erfc(-ratio / math.sqrt(2)) / 2 for ratio in mean / deviation]
    assert packet.transmitted[:, 0] == pytest.approx(beyond, abs=1e-5)


def test_what_is_absorbed_still_counts():
    packet = quickly(typed("0", **INCOMING | {"t_end": 2e5}))
    summary = packet.summary()
    assert summary["absorbed"] > 0.99
    assert summary["box"][0][1] < 500
    assert summary["transmitted"] == pytest.approx([1], abs=1e-4)
    assert packet.mean_x[:, 0] == pytest.approx(-8 + packet.t / 200, abs=0.05)
    assert packet.std_x[:, 0] == pytest.approx(np.hypot(1, packet.t / 4000), rel=0.01)


def test_a_coherent_state_keeps_its_shape_in_other_units():
    masses, stiffness, centre = np.array([1.0, 12.0]), np.array([20.0, 30.0]), np.array([40.0, -3.0])
    omega = np.sqrt(stiffness / (masses * AMU))
    widths = np.sqrt(HBAR / (2 * masses * AMU * omega))
    packet = wave_packet(
        typed(
            "500 + 10*(x - 40)^2 + 15*(y + 3)^2", "xy",
            units=LAB, masses=masses, x0=[40.2, -3], p0=[0, 0.1], t_end=30,
        )
    )  # fmt: skip
    phase = packet.t[:, None] * omega
    mean = centre + np.cos(phase) * [0.2, 0] + np.sin(phase) * [0, 0.1] / (masses * omega)
    assert packet.mean_x == pytest.approx(mean, abs=5e-4)
    assert packet.std_x == pytest.approx(np.tile(widths, (61, 1)), rel=3e-3)
    x, y = (np.exp(-(((packet.axes[k] - mean[-1, k]) / widths[k]) ** 2) / 2) / widths[k] for k in (0, 1))
    expected = np.outer(x, y) / (2 * math.pi)
    assert packet.density[-1, 0] == pytest.approx(expected, abs=0.01 * expected.max())


def test_a_scaled_model_is_the_physical_one_in_another_time():
    physical = quickly(Scenario(model="tully-1", t_end=2000))
    scaled = quickly(
        Scenario(
            model="tully-simple", t_end=2000 / math.sqrt(2000), method="born-oppenheimer", mass_rule="uniform"
        )
    )
    assert scaled.populations() == pytest.approx(physical.populations(), abs=1e-4)


@pytest.mark.slow
def test_a_complex_matrix_on_a_ring_agrees_with_a_dense_propagator():
    matrix = [["cos(x)", "0.3*exp(i*x)", "0"], ["0.3*exp(-i*x)", "0.5", "0.2*i"], ["0", "-0.2*i", "-cos(x)"]]
    start = {"x0": [9], "p0": [3.4], "widths": 0.4, "psi0": [1, "1j", 0]}
    packet = wave_packet(typed(matrix, periodic="x", masses=20, t_end=10, **start), samples=1)

    x, k = np.arange(64) * np.pi / 32, np.fft.fftfreq(64, 1 / 64)
    v = np.zeros((64, 3, 3), complex)
    v[:, 0, 1], v[:, 1, 2] = 0.3 * np.exp(1j * x), 0.2j
    v += v.conj().swapaxes(1, 2) + np.cos(x)[:, None, None] * np.diag([1, 0, -1]) + np.diag([0, 0.5, 0])
    kinetic = np.fft.ifft(k[:, None] ** 2 / 40 * np.fft.fft(np.eye(64), axis=0), axis=0)
    hamiltonian = np.kron(kinetic, np.eye(3)) + np.einsum("pq,pij->piqj", np.eye(64), v).reshape(192, 192)
    offset = x - (9 - 2 * np.pi)
    psi = np.outer(np.exp(-((offset / 0.8) ** 2) + 3.4j * offset), [1, 1j, 0]).ravel()
    levels, states = np.linalg.eigh(hamiltonian)
    psi = (states @ (np.exp(-10j * levels) * (states.conj().T @ psi))).reshape(64, 3) / np.linalg.norm(psi)
    adiabatic = np.einsum("pja,pj->pa", np.linalg.eigh(v)[1].conj(), psi)
    assert packet.populations("diabatic")[-1] == pytest.approx((abs(psi) ** 2).sum(axis=0), abs=1e-4)
    assert packet.populations()[-1] == pytest.approx((abs(adiabatic) ** 2).sum(axis=0), abs=1e-4)


def through_square(k):
    q = np.sqrt(k**2 - 100 + 0j)
    return abs(np.cos(q) - 0.5j * (k / q + q / k) * np.sin(q)) ** -2


def over_step(k):
    q = np.sqrt(k**2 - 80 + 0j)
    return 4 * k * q.real / abs(k + q) ** 2


def through_eckart(k):
    return 1 / (1 + (np.cosh(np.pi / 2 * math.sqrt(399)) / np.sinh(np.pi * k)) ** 2)


@pytest.mark.parametrize(
    ("potential", "transmission", "is_smooth"),
    [
        ("0.025*(sign(x + 0.5) - sign(x - 0.5))/2", through_square, False),
        ("0.01*(1 + sign(x))", over_step, False),
        ("0.025/cosh(x)^2", through_eckart, True),
    ],
)
@pytest.mark.slow
def test_barriers_transmit_as_in_the_textbooks(potential, transmission, is_smooth):
    k = np.linspace(6, 14, 4000)
    packet = quickly(typed(potential, **INCOMING | {"t_end": 5000}))
    expected = np.average(transmission(k), weights=np.exp(-2 * (k - 10) ** 2))
    assert packet.summary()["transmitted"] == pytest.approx([expected], abs=1e-3)
    assert bool(packet.warnings) != is_smooth


@pytest.mark.slow
def test_a_hard_wall_is_a_mirror():
    packet = quickly(typed("1e6*(1 + sign(x))", **INCOMING))
    assert packet.summary()["reflected"] == pytest.approx([1], abs=1e-4)
    assert (packet.mean_x[-1, 0], packet.std_x[-1, 0]) == pytest.approx((-12, math.sqrt(2)), abs=0.05)


def test_a_singular_wall_hides_where_the_potential_is_undefined():
    # In A/x^2, the mean of x^2 is exactly a parabola in time, with the energy as its curvature.
    packet = quickly(typed("0.1/sqrt(x)^4", **INCOMING | {"x0": [10], "p0": [-10]}))
    x = np.linspace(4, 16, 1001)
    energy = (100 + 0.25) / 4000 + np.average(0.1 / x**2, weights=np.exp(-((x - 10) ** 2) / 2))
    expected = 101 - packet.t / 10 + energy * packet.t**2 / 1000
    assert (packet.mean_x**2 + packet.std_x**2)[:, 0] == pytest.approx(expected, rel=2e-3)


@pytest.mark.slow
def test_nothing_is_absorbed_that_a_distant_wall_sends_back():
    packet = quickly(typed("0.2*exp(-((x - 250)/3)^2)", **INCOMING | {"t_end": 1.3e5}))
    assert packet.summary()["reflected"] == pytest.approx([1], abs=1e-3)


@pytest.mark.slow
def test_nothing_is_absorbed_that_still_beats():
    packet = quickly(typed([["0", "1e-4"], ["1e-4", "0"]], basis="diabatic", **INCOMING | {"t_end": 1e5}))
    assert packet.populations("diabatic")[:, 0] == pytest.approx(np.cos(1e-4 * packet.t) ** 2, abs=1e-3)


def test_a_light_packet_feels_a_barrier_narrower_than_its_wavelength():
    packet = quickly(typed("0.5/cosh(8*x)^2", **INCOMING | {"masses": 20, "p0": [4], "t_end": 160}))
    k = np.linspace(1, 7, 2000)
    transmission = 1 / (1 + (np.cosh(np.pi / 2 * math.sqrt(0.25)) / np.sinh(np.pi * k / 8)) ** 2)
    expected = np.average(transmission, weights=np.exp(-2 * (k - 4) ** 2))
    assert packet.summary()["transmitted"] == pytest.approx([expected], abs=1e-3)
    assert not packet.warnings


def test_a_towering_wall_on_one_state_does_not_stop_the_others():
    matrix = [["exp(80*x)", "0", "0"], ["0", "0", "2e-4"], ["0", "2e-4", "0"]]
    packet = quickly(typed(matrix, basis="diabatic", state=1, **INCOMING))
    assert packet.populations("diabatic")[:, 1] == pytest.approx(np.cos(2e-4 * packet.t) ** 2, abs=1e-3)
    assert packet.mean_x[-1, 0] == pytest.approx(12, abs=0.01)


def test_the_picture_holds_the_populations():
    packet = quickly(Scenario(model="tully-1"), samples=20)
    assert packet.density.shape == (21, 2, 400)
    spacing = packet.axes[0][1] - packet.axes[0][0]
    assert packet.density.sum(axis=2) * spacing == pytest.approx(packet.populations(), abs=1e-3)
    assert -13 < packet.axes[0][0] < packet.axes[0][-1] < 22


def test_a_packet_survives_the_cache():
    packet = quickly(Scenario(model="pyrazine-2", t_end=10), samples=3)
    stored = Entry.from_bytes("key", Entry.of(packet.stored()).to_bytes("key")).value()
    again = SolvedPacket.from_stored(packet.scenario, stored)
    assert again.summary() == json.loads(json.dumps(packet.summary()))
    assert np.array_equal(again.density, packet.density)
    assert np.array_equal(again.axes[1], packet.axes[1])


def test_progress_rises_to_one():
    seen = []
    wave_packet(Scenario(model="tully-1"), progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (lambda: Scenario(model="pyrazine-3"), "one or two coordinates"),
        (lambda: Scenario(model="tully-1", widths=1e5), "a grid of"),
        (lambda: Scenario(model="pyrazine-2", basis="adiabatic", x0=[-3.5, 0]), "starts on a crossing"),
        (lambda: typed([["x/100", "0"], ["0", "-x/100"]], **INCOMING | {"x0": [-1]}), "starts on a crossing"),
        (lambda: typed("0.001*sqrt(-x)", **INCOMING), "not finite at .* which the packet reaches"),
    ],
)
def test_refusals_name_the_cause(scenario, words):
    with pytest.raises(InputError, match=words):
        quickly(scenario())


@pytest.mark.parametrize(("model", "t_end"), [("nai", 1e4), ("conical-2d", 100)])
@pytest.mark.slow
def test_the_time_that_a_refusal_suggests_fits(model, t_end):
    scenario = Scenario(model=model, t_end=t_end)
    with pytest.raises(InputError, match="would fit") as refusal:
        quickly(scenario, max_work=2e7)
    quickly(scenario.replace(t_end=next(iter(refusal.value.repairs.values()))), max_work=2e7)


@pytest.mark.parametrize("matrix", ["V", [["V", "0"], ["0", "V + 50"]]])
def test_exact_states_honour_masses_and_units(matrix):
    matrix = json.loads(json.dumps(matrix).replace("V", "10*(x - 1)^2 + 15*y^2"))
    masses, stiffness = np.array([1.0, 3.0]), np.array([20.0, 30.0])
    scenario = typed(matrix, "xy", units=LAB, masses=masses, x0=[1, 0], energy=0.6)
    states = exact_states(scenario, scenario.mass)
    quanta = HBAR * np.sqrt(stiffness / (masses * AMU))
    numbers = np.array(list(np.ndindex(6, 6))) + 0.5
    nearest = numbers[np.argsort(abs(numbers @ quanta - 0.6))[:8]]
    nearest = nearest[np.argsort(nearest @ quanta)]
    assert states.energies == pytest.approx(nearest @ quanta, rel=1e-3)
    assert states.observables["y^2"] == pytest.approx(nearest[:, 1] * quanta[1] / 30, rel=5e-3)
    x, y = states.axes
    assert states.density.sum(axis=1) @ x * (x[1] - x[0]) * (y[1] - y[0]) == pytest.approx(1, abs=1e-4)


def test_exact_states_of_a_library_model_do_not_depend_on_its_units():
    own = Scenario(model="nai", state=0, energy=-3.0)
    atomic = Scenario(model="nai", units={}, state=0, energy=-3.0 / 27.211386245988)
    in_ev = exact_states(atomic, atomic.mass).energies * 27.211386245988
    assert exact_states(own, own.mass).energies == pytest.approx(in_ev, abs=1e-5)
