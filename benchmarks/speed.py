"""Time per step through the public interface, beside a C loop; and how time and memory scale."""

import argparse
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np

import mdapp
from benchmarks import report
from benchmarks.report import at_least, at_most
from mdapp.studies.ensembles import member

PAPER = mdapp.Scenario(parameters={"a1": 2.1}, t_end=2000)
SHORT = PAPER.replace(parameters={"a1": 2.5})
LONG = SHORT.replace(t_end=20000)
_WELL = "(a^2 + 1.3 b^2 + 0.7 c^2 + 2 d^2)/2"
_COUPLING = "0.2 + 0.3 b + 0.1 d"

Measure = Callable[[], float]  # It returns nanoseconds per step.


def _ladder_entry(row: int, column: int) -> str | float:
    """Returns an entry of a matrix of shifted wells, each coupled to its neighbours."""
    if row == column:
        return f"x^2/2 + {0.6 * (row - 3):.1f} x + {0.3 * row:.1f}"
    return 0.15 if abs(row - column) == 1 else 0.0


_SIZES = {
    "crossing-1d": {"model": "crossing-1d"},
    "three-state": {"model": "three-state"},
    "two states, four coordinates": {
        "potential": {
            "coordinates": "a, b, c, d",
            "matrix": [[f"{_WELL} + a + 0.3 c", _COUPLING], [_COUPLING, f"{_WELL} - a - 0.3 c"]],
        }
    },
    "six states": {"potential": {"matrix": [[_ladder_entry(i, j) for j in range(6)] for i in range(6)]}},
}
_WAYS = {
    "verlet": {},
    "exponential": {"integrator": "exponential"},
    "Car-Parrinello": {"method": "car-parrinello"},
}
_ROUNDS = 5
_VECTOR_FLAGS = ["-ffast-math", "-fopenmp-simd", "-mprefer-vector-width=512", "-DLANES=32"]


def c_loop(source: Path, program: Path, flags: list[str]) -> Measure:
    subprocess.run(["gcc", "-O3", "-march=native", *flags, source, "-lm", "-o", program], check=True)
    return lambda: float(subprocess.check_output([program]).split()[0])


def per_step(solve: Callable[[], list[mdapp.Result]]) -> Measure:
    def measure() -> float:
        started = time.perf_counter()
        results = solve()
        return 1e9 * (time.perf_counter() - started) / sum(result.summary()["steps"] for result in results)

    return measure


def single(scenario: mdapp.Scenario) -> Measure:
    return per_step(lambda: [mdapp.simulate(scenario)])


def ensemble(members: int, threads: int, scenario: mdapp.Scenario = PAPER) -> Measure:
    scenarios = [member(scenario, k) for k in range(members)]
    return per_step(lambda: mdapp.simulate_many(scenarios, threads=threads))


def by_size(way: dict[str, str]) -> list[float]:
    """Returns the time per step of `crossing-1d`, and then that of each larger model over it."""
    runs = [mdapp.Scenario(**size, **way, mass=1600, t_end=500, step=0.032) for size in _SIZES.values()]
    measures = [*map(single, runs), ensemble(16, 1, runs[1])]
    times = np.array([[measure() for measure in measures] for _ in range(_ROUNDS)])
    return [np.median(times[:, 0]), *np.median(times[:, 1:] / times[:, :1], axis=0)]


def peak_bytes(scenario: mdapp.Scenario) -> int:
    tracemalloc.start()
    mdapp.simulate(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def typed_copy(scenario: mdapp.Scenario) -> mdapp.Scenario:
    """Returns the same run with its model typed in, so that the kernel interprets the formulas."""
    model = scenario.definition
    return mdapp.Scenario(
        potential={"coordinates": model.coordinates, "matrix": model.matrix},
        parameters=scenario.parameters,
        x0=scenario.x0,
        energy=scenario.energy,
        t_end=scenario.t_end,
    )


def measured_rounds(c_source: Path) -> list[dict[str, float]]:
    """Returns, for each round, the time per step of each kind of run."""
    mdapp.simulate_many([PAPER.replace(t_end=1)] * 2)  # This loads the kernels.
    with tempfile.TemporaryDirectory() as folder:
        measures = {
            "C, one path": c_loop(c_source, Path(folder, "one"), []),
            "C, 32 lanes": c_loop(c_source, Path(folder, "many"), _VECTOR_FLAGS),
            "one run": single(PAPER),
            "a₁ = 2.5, T = 20000": single(LONG),
            "a₁ = 2.5, T = 2000": single(SHORT),
            "one run, typed copy": single(typed_copy(PAPER)),
            "one run, exponential": single(PAPER.replace(integrator="exponential", epsilon=0.001)),
            "8 runs, one core": ensemble(8, threads=1),
            "80 runs, one core": ensemble(80, threads=1),
            "80 runs, two cores": ensemble(80, threads=2),
        }
        return [{name: measure() for name, measure in measures.items()} for _ in range(_ROUNDS)]


def size_targets() -> list[report.Target]:
    """Prints what the larger models cost, and returns their targets."""
    sizes = {name: by_size(way) for name, way in _WAYS.items()}
    bounds = {"three-state": 5, "two states, four coordinates": 4, "six states": 25, "16 three-state runs": 2}
    report.table(["", "crossing-1d (ns)", *bounds], ([name, *row] for name, row in sizes.items()))
    _, *ratios = sizes["verlet"]
    return [
        at_most(bound, f"{name} over crossing-1d", ratio)
        for (name, bound), ratio in zip(bounds.items(), ratios, strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--c-source", type=Path, default=Path(__file__).with_name("floor.c"))
    rounds = measured_rounds(parser.parse_args().c_source)

    def ratio(above: str, below: str) -> float:
        """Takes the ratio within each round, so that a change in the machine's speed cancels."""
        return float(np.median([each[above] / each[below] for each in rounds]))

    medians = [(name, float(np.median([each[name] for each in rounds]))) for name in rounds[0]]
    report.table(["Run", "ns per step"], medians)
    print(f"\nLanes over the 32-lane C loop: {ratio('80 runs, one core', 'C, 32 lanes'):.2f} (the aim is 2)")
    longer = 10 * ratio("a₁ = 2.5, T = 20000", "a₁ = 2.5, T = 2000")
    more_members = 10 * ratio("80 runs, one core", "8 runs, one core")
    report.targets(
        [
            *size_targets(),
            at_most(1.5, "One run over the C loop", ratio("one run", "C, one path")),
            at_least(4, "Lanes' rate over one run's", ratio("one run", "80 runs, one core")),
            at_least(1.7, "Two cores' rate over one's", ratio("80 runs, one core", "80 runs, two cores")),
            at_most(5, "Typed copy over built-in", ratio("one run, typed copy", "one run")),
            at_most(11, "Time for ten times the duration", longer),
            at_most(11, "Time for ten times the members", more_members),
            at_most(1.1, "Peak memory for ten times the duration", peak_bytes(LONG) / peak_bytes(SHORT)),
        ]
    )


if __name__ == "__main__":
    main()
