"""Time per step of tabulated curves, over that of the same model typed as formulas."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

import mdapp
from benchmarks import report
from mdapp.arrays import Array
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.models.curves.table import Column, CurveTable, Kind

_RISE = "0.01 sign(x) (1 - exp(-1.6 abs(x)))"
# Each model is the upper triangle of its matrix, in atomic units.
MODELS = {
    "Tully 1": [[_RISE, "0.005 exp(-x^2)"], [f"-{_RISE}"]],
    "Tully 2": [["0", "0.015 exp(-0.06 x^2)"], ["0.05 - 0.1 exp(-0.28 x^2)"]],
    "Tully 3": [["6e-4", "0.1 (1 + sign(x) (1 - exp(-0.9 abs(x))))"], ["-6e-4"]],
    "Morse": [["0.5 (1 - exp(-0.1 x))^2"]],
    "three states": [
        ["0.01 tanh(x)", "0.005 exp(-x^2)", "0"],
        ["-0.01 tanh(x)", "0.005 exp(-(x - 1)^2)"],
        ["0.002 x"],
    ],
}
_METHODS = ("ehrenfest", "surface-hopping")
_START = {"masses": 2000, "x0": -5, "p0": 20, "t_end": 1000, "dt": 0.02}
_ROUNDS = 7
_MOST_RATIO = 2


def _uneven(points: int) -> Array:
    """Returns points from -10 to 10 that lie about 500 times closer in the middle than at the ends."""
    return 10 * np.sinh(np.linspace(-7, 7, points)) / np.sinh(7)


GRIDS = {
    "200": np.linspace(-10, 10, 200),
    "10 000": np.linspace(-10, 10, 10_000),
    "10 000 uneven": _uneven(10_000),
}


def tabulated(typed: mdapp.Scenario, x: Array) -> str:
    """Returns the text of a table of the scenario's matrix."""
    matrices = typed.definition.entries(x[:, None], typed.parameters)
    states = typed.definition.states
    cells = itertools.combinations_with_replacement(range(states), 2)
    columns = [
        Column(Kind.DIABATIC, row, column, matrices[:, row * states + column]) for row, column in cells
    ]
    return CurveTable(x, tuple(columns)).text


def nanoseconds_per_step(scenarios: list[mdapp.Scenario]) -> float:
    """Returns the kernel's time for a step of one of these runs, which share lanes if they are several."""
    results = mdapp.simulate_many(scenarios, threads=1)
    seconds = sum(result.seconds for result in results)
    return 1e9 * seconds / sum(float(result.summary()["steps"]) for result in results)


def _runs(count: int, fields: dict[str, Any]) -> list[mdapp.Scenario]:
    """Returns runs whose starts lie apart, so that no two lanes read the same piece."""
    first = mdapp.Scenario(**fields)
    return [first.replace(x0=first.x0[0] + 0.3 * k) for k in range(count)]


def measured(matrix: list[list[str]], method: str, count: int) -> list[float]:
    """Returns the time per step of the formulas, and then that on each grid over it."""
    fields = {**_START, "method": method}
    typed = _runs(count, fields | {"potential": {"matrix": matrix}})
    tables = [_runs(count, fields | {"curves": tabulated(typed[0], x)}) for x in GRIDS.values()]
    times = np.array([[nanoseconds_per_step(runs) for runs in (typed, *tables)] for _ in range(_ROUNDS)])
    # Ratios are taken within a round, so that a change in the machine's speed cancels.
    return [np.median(times[:, 0]), *np.median(times[:, 1:] / times[:, :1], axis=0)]


def rows() -> Iterator[tuple[str, list[float]]]:
    for (name, matrix), method, count in itertools.product(MODELS.items(), _METHODS, (1, WIDTH)):
        if len(matrix) > 1 or method == "ehrenfest":  # One state leaves nowhere to hop to.
            runs = "one run" if count == 1 else "lanes"
            yield f"{name}, {method}, {runs}", measured(matrix, method, count)


def main() -> None:
    results = dict(rows())
    headers = ["", "Formulas (ns)", *(f"{grid} points" for grid in GRIDS)]
    report.table(headers, ([name, *row] for name, row in results.items()))
    largest = np.max([ratios for _, *ratios in results.values()], axis=0)
    report.targets(
        [
            report.at_most(_MOST_RATIO, f"A table of {grid} points over its formulas, at worst", ratio)
            for grid, ratio in zip(GRIDS, largest, strict=True)
        ]
    )


if __name__ == "__main__":
    main()
