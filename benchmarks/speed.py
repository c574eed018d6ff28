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
from mdapp.studies.ensembles import member

PAPER = mdapp.Scenario(parameters={"a1": 2.1}, t_end=2000)
SHORT, LONG = (PAPER.replace(parameters={"a1": 2.5}, t_end=t_end) for t_end in (2000, 20000))
_WELL = "(a^2 + 1.3 b^2 + 0.7 c^2 + 2 d^2)/2"
_COUPLING = "0.2 + 0.3 b + 0.1 d"
_SIZES = {
    "crossing-1d": {"model": "crossing-1d"},
    "three-state": {"model": "three-state"},
    "two states, four coordinates": {
        "potential": {
            "coordinates": "a, b, c, d",
            "matrix": [[f"{_WELL} + a + 0.3 c", _COUPLING], [_COUPLING, f"{_WELL} - a - 0.3 c"]],
        }
    },
    "six states": {
        "potential": {
            "matrix": [
                [
                    f"x^2/2 + {0.6 * (i - 3):.1f} x + {0.3 * i:.1f}" if i == j else 0.15 * (abs(i - j) == 1)
                    for j in range(6)
                ]
                for i in range(6)
            ]
        }
    },
}
_WAYS = {
    "verlet": {},
    "exponential": {"integrator": "exponential"},
    "Car-Parrinello": {"method": "car-parrinello"},
}
_ROUNDS = 5
_VECTOR_FLAGS = ["-ffast-math", "-fopenmp-simd", "-mprefer-vector-width=512", "-DLANES=32"]


def c_loop(source: Path, program: Path, flags: list[str]) -> Callable[[], float]:
    subprocess.run(["gcc", "-O3", "-march=native", *flags, source, "-lm", "-o", program], check=True)
    return lambda: float(subprocess.check_output([program]).split()[0])


def per_step(solve: Callable[[], list[mdapp.Result]]) -> Callable[[], float]:
    def measure() -> float:
        started = time.perf_counter()
        results = solve()
        return 1e9 * (time.perf_counter() - started) / sum(result.summary()["steps"] for result in results)

    return measure


def single(scenario: mdapp.Scenario) -> Callable[[], float]:
    return per_step(lambda: [mdapp.simulate(scenario)])


def ensemble(members: int, threads: int, scenario: mdapp.Scenario = PAPER) -> Callable[[], float]:
    scenarios = [member(scenario, k) for k in range(members)]
    return per_step(lambda: mdapp.simulate_many(scenarios, threads=threads))


def by_size(way: dict[str, str]) -> list[float]:
    """The time per step of `crossing-1d`, and the larger models' over it."""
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--c-source", type=Path, default=Path(__file__).with_name("floor.c"))
    source, cone = parser.parse_args().c_source, PAPER.definition
    potential = {"coordinates": cone.coordinates, "matrix": cone.matrix}
    typed = mdapp.Scenario(
        potential=potential, parameters=PAPER.parameters, x0=PAPER.x0, energy=2, t_end=2000
    )
    mdapp.simulate_many([PAPER.replace(t_end=1)] * 2)
    with tempfile.TemporaryDirectory() as folder:
        measures = {
            "C, one path": c_loop(source, Path(folder, "one"), []),
            "C, 32 lanes": c_loop(source, Path(folder, "many"), _VECTOR_FLAGS),
            "one run": single(PAPER),
            "a₁ = 2.5, T = 20000": single(LONG),
            "a₁ = 2.5, T = 2000": single(SHORT),
            "one run, typed copy": single(typed),
            "one run, exponential": single(PAPER.replace(integrator="exponential", epsilon=0.001)),
            "8 runs, one core": ensemble(8, 1),
            "80 runs, one core": ensemble(80, 1),
            "80 runs, two cores": ensemble(80, 2),
        }
        rounds = [{name: measure() for name, measure in measures.items()} for _ in range(_ROUNDS)]

    def ratio(above: str, below: str) -> float:
        """Within each round, so that a change in the machine's speed cancels."""
        return float(np.median([each[above] / each[below] for each in rounds]))

    report.table(
        ["Run", "ns per step"],
        ((name, float(np.median([each[name] for each in rounds]))) for name in measures),
    )
    print(f"\nLanes over the 32-lane C loop: {ratio('80 runs, one core', 'C, 32 lanes'):.2f} (the aim is 2)")
    sizes = {name: by_size(way) for name, way in _WAYS.items()}
    larger = [*list(_SIZES)[1:], "16 three-state runs"]
    report.table(["", "crossing-1d (ns)", *larger], ([name, *row] for name, row in sizes.items()))
    report.targets(
        [
            *(
                (f"{name} over crossing-1d", value, "at most", bound)
                for name, value, bound in zip(larger, sizes["verlet"][1:], (5, 4, 25, 2), strict=True)
            ),
            ("One run over the C loop", ratio("one run", "C, one path"), "at most", 1.5),
            ("Lanes' rate over one run's", ratio("one run", "80 runs, one core"), "at least", 4),
            ("Two cores' rate over one's", ratio("80 runs, one core", "80 runs, two cores"), "at least", 1.7),
            ("Typed copy over built-in", ratio("one run, typed copy", "one run"), "at most", 5),
            (
                "Time for ten times the duration",
                10 * ratio("a₁ = 2.5, T = 20000", "a₁ = 2.5, T = 2000"),
                "at most",
                11,
            ),
            (
                "Time for ten times the members",
                10 * ratio("80 runs, one core", "8 runs, one core"),
                "at most",
                11,
            ),
            ("Peak memory for ten times the duration", peak_bytes(LONG) / peak_bytes(SHORT), "at most", 1.1),
        ]
    )


if __name__ == "__main__":
    main()
