"""The molecules: speed beside pyscf.md, and whether adaptive mass pays. Needs the `molecules` extra."""

import io
import math
import time

import numpy as np
from pyscf import gto, md, scf

import mdapp
from benchmarks import report
from benchmarks.report import at_most
from mdapp.description.explorer import matched_mass
from mdapp.inputs.display import cell_text
from mdapp.molecules.recipes import SHIPPED

METHODS = ("ehrenfest", "car-parrinello", "born-oppenheimer")


def beside_pyscf(dt: float = 8.0, steps: int = 80) -> None:
    """Prints both programs' results for LiH from rest, by Born-Oppenheimer with the same time step."""
    ours = mdapp.Scenario(model="lih", method="born-oppenheimer")
    unit = math.sqrt(ours.definition.reduced_mass)
    # Without a mass M, the scaled time step is step/32.
    ours = ours.replace(t_end=steps * dt / unit, step=32 * dt / unit)
    molecule = gto.M(
        atom=[("Li", (0, 0, 0)), ("H", (0, 0, ours.x0[0]))], basis="sto-3g", unit="bohr", verbose=0
    )
    started = time.perf_counter()
    theirs = md.NVE(scf.RHF(molecule), dt=dt, steps=steps + 1, verbose=0, stdout=io.StringIO()).run()
    between = time.perf_counter()
    result = mdapp.simulate(ours)
    ended = time.perf_counter()
    length = float(np.linalg.norm(np.diff(theirs.mol.atom_coords(), axis=0)))
    report.table(
        [f"LiH, {steps} Born-Oppenheimer steps", "Final R (bohr)", "Time (ms)"],
        [
            ["`pyscf.md`", f"{length:.5f}", round(1e3 * (between - started))],
            ["mdapp", f"{result.x[-1, 0]:.5f}", round(1e3 * (ended - between))],
        ],
    )


def gain(scenario: mdapp.Scenario) -> str:
    """Returns mean p_E with uniform mass over that with adaptive mass at equal steps, or why one stopped."""
    adaptive = mdapp.simulate(scenario)
    uniform = mdapp.simulate(scenario.replace(mass=matched_mass(adaptive), step=scenario.step))
    for result in (adaptive, uniform):
        if result.status != "completed":
            return result.status
    return cell_text(uniform.summary()["mean_pe"] / adaptive.summary()["mean_pe"], 3)


def report_rates() -> None:
    def steps_per_second(name: str, method: str) -> float:
        summary = mdapp.simulate(mdapp.Scenario(model=name, method=method)).summary()
        return float(f"{summary['steps'] / summary['seconds']:.2g}")

    rows = [[name, *(steps_per_second(name, method) for method in METHODS)] for name in SHIPPED]
    report.table(["Steps per second", *METHODS], rows)


def report_gains() -> None:
    epsilons = (0.032, 0.016, 0.008, 0.004)
    starts = {f"`{name}`": mdapp.Scenario(model=name) for name in SHIPPED}
    starts["`lih` from R = 2"] = mdapp.Scenario(model="lih", x0=[2], t_end=10)
    ways = {
        "Ehrenfest": {},
        "CP at rest": {"method": "car-parrinello"},
        "CP comoving": {"method": "car-parrinello", "electron_start": "comoving"},
    }
    rows = []
    for name, start in starts.items():
        for way, changes in ways.items():
            gains = [gain(start.replace(epsilon=epsilon, **changes)) for epsilon in epsilons]
            rows.append([f"{name}, {way}", *gains])
    report.table(["Uniform over adaptive mean p_E", *(f"ε = {epsilon}" for epsilon in epsilons)], rows)


def main() -> None:
    mdapp.simulate(mdapp.Scenario(model="h2", t_end=0.1))  # This loads the kernel.
    beside_pyscf()
    report_rates()
    report_gains()
    openings = {name: mdapp.simulate(mdapp.Scenario(model=name)) for name in SHIPPED}
    report.targets(
        [at_most(1, f"`{name}`: the opening run (s)", run.seconds) for name, run in openings.items()]
    )


if __name__ == "__main__":
    main()
