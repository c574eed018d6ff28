"""The continuous equations, written afresh in NumPy and solved by SciPy. No code is shared with mdapp."""

import numpy as np
from scipy.integrate import solve_ivp


def conical(x, a1=2.25, a2=0.0, alpha=2**0.5, beta=2.0, eta=0.5):
    u, w = eta * np.arctan((x[0] - a1) / eta), eta * np.arctan((x[1] - a2) / eta)
    well = (x[0] ** 2 + alpha * x[1] ** 2) / 2 + beta * np.sin(x[0] * x[1])
    return np.array([[well + u, w], [w, well - u]])


def crossing(x, delta=0.1):
    c, s = np.cos(2 * x[0]), np.sin(2 * x[0])
    a, b = x[0] * c + delta * s, -x[0] * s + delta * c
    outside = abs(x[0].real) > 2
    wall = (x[0] * np.sign(x[0].real) - 2) ** 2 * outside - 1
    return np.array([[wall + a, b], [b, wall - a]])


def gradient(potential, x):
    return [(potential(x + shift) - potential(x - shift)) / 2e-6 for shift in 1e-6 * np.eye(len(x))]


def complex_step(potential, x):
    """Exact to round-off, for a real matrix."""
    return [potential(x + 1j * shift).imag / 1e-30 for shift in 1e-30 * np.eye(len(x))]


def solve(potential, scenario, tolerance=1e-10, slopes=gradient):
    """Final x, p and p_E for a scenario's method, mass rule and start, and the evaluations it took."""
    d, is_cp = len(scenario.x0), scenario.method == "car-parrinello"
    levels, states = np.linalg.eigh(potential(np.array(scenario.x0)))

    def rates(_, y):
        x, p, (psi, psi_dot) = y[:d].real, y[d : 2 * d].real, np.split(y[2 * d :], 2)
        v, norm = potential(x), np.vdot(psi, psi).real
        mu0 = np.vdot(psi, v @ psi).real / norm
        residual, mass = v @ psi - mu0 * psi, scenario.mass
        if scenario.is_adaptive:
            across = psi_dot - psi * np.vdot(psi, psi_dot) / norm if is_cp else residual
            size = np.vdot(across, across).real
            gap = np.vdot(across, v @ across).real / size - mu0 if size > 1e-20 else levels[1] - levels[0]
            mass = max(1, (np.linalg.norm(p) ** 0.5 / abs(gap)) ** scenario.gamma) / scenario.epsilon**2
        force = [-np.vdot(psi, slope @ psi).real / norm for slope in slopes(potential, x)]
        if is_cp:
            return np.concatenate([p, force, psi_dot, -mass * residual - np.vdot(psi_dot, psi_dot) * psi])
        return np.concatenate([p, force, -1j * mass**0.5 * residual, 0 * psi])

    start = np.concatenate([scenario.x0, scenario.p0, states[:, 0], 0j * states[:, 0]])
    path = solve_ivp(rates, (0, scenario.t_end), start, "DOP853", rtol=tolerance, atol=tolerance)
    x, p, psi = path.y[:d, -1].real, path.y[d : 2 * d, -1].real, np.split(path.y[2 * d :, -1], 2)[0]
    ground = np.linalg.eigh(potential(x))[1][:, 0]
    return {
        "x": x,
        "p": p,
        "final_pe": 1 - abs(np.vdot(ground, psi)) ** 2 / np.vdot(psi, psi).real,
        "calls": path.nfev,
    }
