"""Seeded random scenarios, and their solution by DOP853. The equations share no code with mdapp.

This is oracle.py's method, compiled, so that hundreds of runs with fast electrons take minutes.
"""

import warnings
from typing import NamedTuple

import numba
import numpy as np
from scipy.integrate import ode

from mdapp import Scenario

CONE, LINE, THREE, TULLY, WELLS = range(5)
BO, EHRENFEST, CP, RESCALED_CP = range(4)
WAYS = [
    (BO, {"method": "born-oppenheimer"}),
    (EHRENFEST, {}),
    (EHRENFEST, {}),
    (EHRENFEST, {"formulation": "standard"}),
    (EHRENFEST, {"integrator": "exponential"}),
    (EHRENFEST, {"integrator": "exponential4"}),
    (CP, {"method": "car-parrinello"}),
    (RESCALED_CP, {"method": "car-parrinello", "integrator": "reversible"}),
]


class Problem(NamedTuple):
    scenario: Scenario
    family: int
    numbers: np.ndarray
    equations: int


@numba.njit
def potential(family, q, x):
    if family == CONE:
        u, w = q[1] * np.arctan((x[0] - q[0]) / q[1]), q[1] * np.arctan(x[1] / q[1])
        well = (x[0] ** 2 + 2**0.5 * x[1] ** 2) / 2 + q[2] * np.sin(x[0] * x[1])
        return np.array([[well + u, w], [w, well - u]])
    if family == LINE:
        c, s, wall = np.cos(2 * x[0]), np.sin(2 * x[0]), max(abs(x[0]) - 2, 0) ** 2 - 1
        a, b = x[0] * c + q[0] * s, q[0] * c - x[0] * s
        return np.array([[wall + a, b], [b, wall - a]])
    if family == THREE:
        well = x[0] ** 2 / 2
        return np.array([[well + x[0] + 1, q[0], 0], [q[0], well, q[0]], [0, q[0], well - x[0] + 1]])
    if family == TULLY:
        a, b = np.sign(x[0]) * 0.01 * (1 - np.exp(-1.6 * abs(x[0]))), q[0] * np.exp(-(x[0] ** 2))
        return np.array([[a, b], [b, -a]])
    states, scale, constant, length, stiffness, quartic, coupling, decay = q[:8]
    u, w = x[0] / length, x[1] / length if len(x) > 1 else 0.0
    v = np.full((int(states), int(states)), scale * (coupling * np.exp(-decay * u * u) + 0.1 * w))
    for i in range(int(states)):
        well = stiffness * (u - q[8 + i]) ** 2 + quartic * u**4 + 0.8 * w * w + q[11 + i]
        v[i, i] = scale * well + constant
    return v


def _typed_wells(random):
    states, dimensions = random.choice([2, 2, 2, 3]), random.choice([1, 1, 2])
    scale, length = 10 ** random.uniform(-3, 3), 10 ** random.uniform(-0.5, 0.5)
    constant = random.choice([0, 0, 3, -30]) * scale
    shape = [
        random.uniform(0.3, 2),
        random.choice([0, 0.05]),
        random.uniform(0.1, 0.6),
        random.choice([0, 0.3]),
    ]
    centres, heights = (
        np.array([-1, 1, 0]) + random.uniform(-0.3, 0.3, 3),
        random.uniform(0, 0.5, 3) + np.array([0, 0, 1]),
    )
    numbers = np.array([states, scale, constant, length, *shape, *centres, *heights])
    stiffness, quartic, coupling, decay = map(float, shape)
    u, w = f"(x/{length!r})", f"(y/{length!r})" if dimensions == 2 else "0"

    def entry(i, j):
        if i != j:
            return f"{scale!r} ({coupling!r} exp(-{decay!r} {u}^2) + 0.1*{w})"
        well = f"{stiffness!r} ({u} - {float(centres[i])!r})^2 + {quartic!r} {u}^4"
        well += f" + 0.8*{w}^2 + {float(heights[i])!r}"
        return f"{scale!r} ({well}) + {float(constant)!r}"

    matrix = [[entry(i, j) for j in range(states)] for i in range(states)]
    fields = {
        "potential": {"coordinates": ["x", "y"][:dimensions], "matrix": matrix},
        "x0": length * random.uniform([-2.5, -1], [-1, 1])[:dimensions],
        "p0": scale**0.5 * random.uniform([0.5, -1], [2.5, 1])[:dimensions],
    }
    # For Ehrenfest, either the same physics in another unit of energy, or the usual mass whatever the scale.
    mass_unit = 1 / (scale * length**2) if random.random() < 0.7 else 1
    return numbers, fields, length / scale**0.5, mass_unit


def problem(seed):
    random = np.random.default_rng(seed)
    family, time_unit, mass_unit = random.choice([CONE, LINE, THREE, TULLY, *[WELLS] * 5]), 1, 1
    if family == CONE:
        numbers = random.uniform([2.1, 0.3, 0], [3.5, 1, 2])
        fields = {
            "parameters": dict(zip(("a1", "eta", "beta"), numbers, strict=True)),
            "energy": random.uniform(1.5, 3),
        }
    elif family == LINE:
        numbers = random.uniform([0.08], [0.6])
        fields = {
            "model": "crossing-1d",
            "parameters": {"delta": numbers[0]},
            "x0": [random.uniform(-4, -0.5)],
        }
    elif family == THREE:
        numbers = random.uniform([0.1], [0.6])
        fields = {
            "model": "three-state",
            "parameters": {"delta": numbers[0]},
            "energy": random.uniform(1.8, 4),
        }
    elif family == TULLY:
        numbers, time_unit = random.uniform([0.003], [0.01]), 6
        fields = {"model": "tully-simple", "parameters": {"C": numbers[0], "k": random.uniform(10, 30)}}
    else:
        numbers, fields, time_unit, mass_unit = _typed_wells(random)
    equations, way = WAYS[random.integers(len(WAYS))]
    mass = 10 ** random.uniform(2.3, 4) * (mass_unit if equations == EHRENFEST else 1)
    rule = {"mass": mass} if family == TULLY or random.random() < 0.5 else {"epsilon": min(mass**-0.5, 10)}
    scenario = Scenario(**fields, **way, **rule, t_end=random.uniform(2, 10) * time_unit)
    return Problem(scenario, int(family), numbers, equations)


@numba.njit
def _mean(matrix, a, b):
    return ((matrix * a).sum(axis=1) @ a + (matrix * b).sum(axis=1) @ b) / (a @ a + b @ b)


@numba.njit
def _rates(_, y, family, q, equations, d, root_mass, gamma):
    """y holds x, p, then the real and imaginary parts of psi; for Car-Parrinello, psi and its velocity."""
    x, p, n = y[:d], y[d : 2 * d], (len(y) - 2 * d) // 2
    first, second, v = y[2 * d : 2 * d + n], y[2 * d + n :], potential(family, q, x)
    parts = (first, second) if equations == EHRENFEST else (first, 0 * second)
    if equations == BO:
        parts = (np.linalg.eigh(v)[1][:, 0].copy(), 0 * second)

    rates, mu0 = np.zeros(len(y)), _mean(v, *parts)
    for k in range(d):
        shift = np.zeros(d)
        shift[k] = 1e-5
        rates[k], rates[d + k] = (
            p[k],
            -_mean(potential(family, q, x + shift) - potential(family, q, x - shift), *parts) / 2e-5,
        )
    if equations == BO:
        return rates
    real, imag = (v * parts[0]).sum(axis=1) - mu0 * parts[0], (v * parts[1]).sum(axis=1) - mu0 * parts[1]
    if gamma > 0:
        across = (
            (real, imag)
            if equations == EHRENFEST
            else (second - first * (first @ second) / (first @ first), imag)
        )
        if n == 2:
            gap = np.trace(v) - 2 * mu0
        elif across[0] @ across[0] + across[1] @ across[1] > 1e-20 * (v * v).sum():
            gap = _mean(v, *across) - mu0
        else:
            gap = np.linalg.eigvalsh(v)[1] - mu0
        root_mass *= max(1, ((p @ p) ** 0.25 / abs(gap)) ** (gamma / 2))
    if equations == EHRENFEST:
        rates[2 * d :] = root_mass * np.concatenate((imag, -real))
    elif equations == CP:
        rates[2 * d :] = np.concatenate((second, -(root_mass**2) * real - (second @ second) * first))
    else:  # the velocity over sqrt(M), which is what stays as M changes
        rates[2 * d :] = root_mass * np.concatenate((second, -real - (second @ second) * first))
    return rates


def solve(case, tolerance=1e-9, most_steps=40_000):
    """The final x and p_E, or None if that takes too many steps."""
    scenario, family, numbers, equations = case
    d, ground = len(scenario.x0), np.linalg.eigh(potential(family, numbers, np.array(scenario.x0)))[1][:, 0]
    rule = (1 / scenario.epsilon, scenario.gamma) if scenario.is_adaptive else (scenario.mass**0.5, 0.0)
    path = ode(lambda t, y: _rates(t, y, family, numbers, equations, d, *rule))
    path.set_integrator("dop853", rtol=tolerance, atol=tolerance, nsteps=most_steps, verbosity=-1)
    y = path.set_initial_value(np.concatenate([scenario.x0, scenario.p0, ground, 0 * ground])).integrate(
        scenario.t_end
    )
    if not path.successful():
        return None
    real, imag = np.split(y[2 * d :], 2)
    psi, ground = (
        real + 1j * imag * (equations == EHRENFEST),
        np.linalg.eigh(potential(family, numbers, y[:d]))[1][:, 0],
    )
    return y[:d], 0.0 if equations == BO else 1 - abs(ground @ psi) ** 2 / np.vdot(psi, psi).real


def answer(case):
    """As `solve`; None too where chaos makes the oracle itself uncertain."""
    with warnings.catch_warnings(action="ignore"):  # of too many steps
        loose = solve(case, 1e-8)
        tight = loose and solve(case, 1e-9)
    return tight if tight and np.abs(np.hstack(tight) - np.hstack(loose)).max() < 0.01 else None


def is_wrong(summary, x, pe):
    return bool(np.abs(summary["x"] - x).max() > 0.1 or abs(summary["final_pe"] - pe) > 0.03 + 0.1 * pe)
