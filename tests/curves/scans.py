"""Tables made from formulas, by exact diagonalisation, as a quantum chemistry program would scan them."""

from itertools import combinations

import numpy as np


def symmetric(diagonal, **above):
    """Returns matrices of shape (..., n, n). `above` has entries such as v12."""
    shape = np.broadcast_shapes(*map(np.shape, [*diagonal, *above.values()]))
    v = np.zeros((*shape, len(diagonal), len(diagonal)))
    for k, entry in enumerate(diagonal):
        v[..., k, k] = entry
    for name, entry in above.items():
        row, column = int(name[1]) - 1, int(name[2]) - 1
        v[..., row, column] = v[..., column, row] = entry
    return v


def tully_1(x):
    rise = np.sign(x) * 0.01 * (1 - np.exp(-1.6 * np.abs(x)))
    return symmetric([rise, -rise], v12=0.005 * np.exp(-(x**2)))


def tully_2(x):
    return symmetric([0, 0.05 - 0.1 * np.exp(-0.28 * x**2)], v12=0.015 * np.exp(-0.06 * x**2))


def tully_3(x):
    return symmetric([6e-4, -6e-4], v12=0.1 * (1 + np.sign(x) * (1 - np.exp(-0.9 * np.abs(x)))))


def three_states(x):
    slope = 0.01 * np.tanh(x / 2)
    bump = np.exp(-(x**2) / 4)
    return symmetric([slope, 0.002, 0.001 - slope], v12=0.003 * bump, v13=-0.002 * bump, v23=0.004 * bump)


THREE_STATES = {
    "coordinates": ["x"],
    "matrix": [["s", "0.003 b", "-0.002 b"], ["0.002", "0.004 b"], ["0.001 - s"]],
    "definitions": ["s = 0.01 tanh(x/2)", "b = exp(-x^2/4)"],
}


def linear_crossing(width, centre=0.0):
    """Returns a crossing whose derivative coupling falls to half at `width` from its centre."""
    return lambda x: symmetric([0.01 * (x - centre), -0.01 * (x - centre)], v12=0.01 * width)


def diabatic(matrix, x):
    v = matrix(x)
    cells = [(k, k) for k in range(v.shape[-1])] + list(combinations(range(v.shape[-1]), 2))
    return {"x": x} | {f"V{i + 1}{j + 1}": v[:, i, j] for i, j in cells}


def adiabatic(matrix, x):
    """Returns the levels, and the couplings by Hellmann and Feynman's formula, with continuous phases."""
    fine = np.union1d(x, np.linspace(x[0], x[-1], 2001))
    levels, states = np.linalg.eigh(matrix(fine))
    signs = np.sign(np.einsum("pij,pij->pj", states[1:], states[:-1]))
    states[1:] *= np.cumprod(signs, axis=0)[:, None]
    chosen = np.searchsorted(fine, x)
    levels, states = levels[chosen], states[chosen]
    slopes = states.swapaxes(1, 2) @ (matrix(x + 1e-7) - matrix(x - 1e-7)) @ states / 2e-7

    columns = {"x": x} | {f"E{k}": level for k, level in enumerate(levels.T)}
    for i, j in combinations(range(levels.shape[1]), 2):
        columns[f"d{i}{j}"] = slopes[:, i, j] / (levels[:, j] - levels[:, i])
    return columns


def text(columns):
    rows = np.column_stack(list(columns.values())).tolist()
    return "\n".join([",".join(columns), *(",".join(map(repr, row)) for row in rows)]) + "\n"
