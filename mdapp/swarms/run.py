"""A swarm in progress. It is solved in chunks, whose sums are added in one order whoever made them."""

from __future__ import annotations

import itertools
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.driver.batch import usable_cores
from mdapp.dynamics.driver.cautions import short
from mdapp.dynamics.driver.populations import populations_of
from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.layout import ROW
from mdapp.execution.cluster import from_cluster
from mdapp.execution.executors import check_version, run_key
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Number
from mdapp.quantum.gaussian import Gaussian, gaussian_of
from mdapp.scenario import Scenario, steps
from mdapp.scenario.solver import integrators_for
from mdapp.swarms.members import CHUNK, DRIFT_ROWS, Integration, first_states
from mdapp.swarms.result import SolvedSwarm

MEMBERS = Number("members", "Members", "Trajectories in a swarm", 2000, (100, 20_000), (2, 1e6), True, True)
SAMPLES = Number("samples", "Samples", "Records after the start", limits=(1, 1000), integer=True)
MAX_STEPS = 1e11
_DOTS = 128
_CHUNKS_PER_TASK = 4
_DRIFT = 0.02  # of the largest kinetic energy


class _Sums(NamedTuple):
    """Over the members of one chunk that ran to the end."""

    members: int
    moments: dict[str, Array]  # each quantity's sum, and the sum of its square
    drift: float
    seconds: float
    dots: tuple[Array, Array, Array] | None


def _as_run(scenario: Scenario, packet: Gaussian, samples: int) -> Scenario:
    """What the kernel is set up with: the momentum of a fast member, and steps that end at the records."""
    scales, given = scenario.scales, scenario.given
    fast = packet.wave_numbers + np.copysign(1 / packet.widths, packet.wave_numbers)
    p0 = fast * scales.weights / scenario.mass**0.5 * scales.momenta
    allowed = integrators_for(scenario.definition, scenario.solver.method).values()
    integrator = given.get("integrator") or max(allowed, key=lambda each: each.takes_large_steps).name
    run = scenario.replace(
        mass_rule="uniform", p0=p0, integrator=integrator, step=100, max_steps=1, restart_tolerance=None
    )
    longest = given["step"] if isinstance(given.get("step"), float) else steps.longest_step(run)
    interval = run.scaled_duration * run.base_root_mass / samples
    step = interval / math.ceil(interval / min(longest, 100) - 1e-9)
    if step < steps.SMALLEST_STEP:
        raise InputError("t_end", f"is too short for {samples} records")
    return run.replace(step=step)


class SwarmRun:
    def __init__(self, scenario: Scenario, members: int, samples: int = 60) -> None:
        self._asked, self._members, self._samples = scenario, MEMBERS.parse(members), SAMPLES.parse(samples)
        self._packet = gaussian_of(scenario)
        self.scenario = _as_run(scenario, self._packet, self._samples)
        self.steps = self._members * self.scenario.fewest_steps
        if self.steps > MAX_STEPS:
            fitting = f"{self._members * MAX_STEPS / self.steps:.0f} members"
            problem = f"this takes {self.steps:.2g} steps and the limit is {MAX_STEPS:.0e}"
            raise InputError("members", f"{problem}; up to {fitting} would fit, or a shorter run")
        self.chunks = math.ceil(self._members / CHUNK)
        self.sums: dict[int, _Sums] = {}
        self._next, self._lock = itertools.count(), threading.Lock()
        self._integration: Integration | None = None

    @property
    def done(self) -> bool:
        return len(self.sums) == self.chunks

    @property
    def progress(self) -> float:
        return len(self.sums) / self.chunks

    def advance(self) -> bool:
        """Solves the next chunk, if there is one. Several threads may call it at once."""
        if (chunk := next(self._next)) < self.chunks:
            self.sums[chunk] = self.solved(chunk)
        return chunk < self.chunks

    def solved(self, chunk: int) -> _Sums:
        started, scenario, count = (
            time.perf_counter(),
            self.scenario,
            min(CHUNK, self._members - chunk * CHUNK),
        )
        with self._lock:
            integration = self._integration = self._integration or Integration(scenario, self._samples)
        states, weights = first_states(scenario, self._packet, chunk)
        rows = integration.records(states[:count])
        is_whole = np.isfinite(rows[ROW["mu0"]][0])
        if not is_whole.all():
            rows = {row: values[:, is_whole] for row, values in rows.items()}
        values = populations_of(scenario, rows, weights[:, :count][:, is_whole])
        x = np.array([rows[layout.PHASE + k] for k in range(scenario.definition.dimensions)])
        if len(x) == 1:
            values |= {
                "transmitted": values["adiabatic"] * (x > 0),
                "reflected": values["adiabatic"] * (x <= 0),
            }
        moments = {
            name: np.array([each.sum(axis=2).T, (each * each).sum(axis=2).T]) for name, each in values.items()
        }
        drift = np.abs([rows[row] for row in DRIFT_ROWS]).max(axis=(0, 1)).sum()
        dots = None
        if chunk == 0:
            energies = rows[ROW["mu0"]][:, :_DOTS] * scenario.scales.energy
            surfaces = np.abs(values["adiabatic"][..., :_DOTS]).argmax(axis=0).astype(float)
            dots = np.moveaxis(x[..., :_DOTS], 0, -1).copy(), energies, surfaces
        return _Sums(int(is_whole.sum()), moments, float(drift), time.perf_counter() - started, dots)

    def result(self) -> SolvedSwarm | None:
        """Of the chunks so far."""
        finished = dict(sorted(self.sums.copy().items()))
        parts = [each for each in finished.values() if each.members]
        tried = sum(min(CHUNK, self._members - chunk * CHUNK) for chunk in finished)
        count = sum(each.members for each in parts)
        if 0 not in finished:
            return None
        if count < 2 or not finished[0].dots:
            problem = (
                "the members start or arrive where the matrix is not finite, or their steps are unstable"
            )
            raise InputError("widths", f"{problem}; try a narrower packet or a smaller step")
        means, errors = {}, {}
        for name in parts[0].moments:
            means[name], square = np.sum([each.moments[name] for each in parts], axis=0) / count
            errors[name] = np.sqrt(np.maximum(square - means[name] ** 2, 0) / (count - 1))
        drift, seconds = (math.fsum(getattr(each, name) for each in parts) for name in ("drift", "seconds"))
        taken = float(count * round(self.scenario.fewest_steps))
        warnings = self._warnings(tried - count, tried, drift / count)
        return SolvedSwarm(
            self._asked, count, self.scenario.step, taken, seconds, warnings, means, errors, *finished[0].dots
        )

    def _warnings(self, lost: int, tried: int, drift: float) -> list[str]:
        scenario, found = self.scenario, []
        if lost:
            found.append(
                f"{lost} of {tried} members went where the matrix is not finite, or became unstable. "
                "They are left out, which may bias the means. Try a narrower packet or a smaller step."
            )
        if drift > _DRIFT * (kinetic := steps.reach(scenario).kinetic_energy):
            drift, kinetic = drift * scenario.scales.energy, kinetic * scenario.scales.energy
            found.append(
                f"A member's energy drifts by {short(drift)} on average, beside a kinetic energy of at most "
                f"{short(kinetic)}, so the populations may be wrong. Try step = {short(scenario.step / 4)}."
            )
        return found


def swarm(
    scenario: Scenario,
    members: int = 2000,
    *,
    samples: int = 60,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], object] | None = None,
) -> SolvedSwarm:
    """Runs the scenario's method from many starts, drawn from the Wigner distribution of its wave packet.

    Args:
        scenario: The model, the packet and the method. Its `seed` decides all that is drawn.
        members: How many trajectories, from 2 to a million.
        samples: How many even times to record after the start.
        threads: How many cores to use; by default all. The numbers do not depend on it.
        scheduler: The address of a Dask scheduler to run on, such as `tcp://host:8786`.
        progress: Called with the share that is done. It may raise to give up.

    Returns:
        A Swarm, with `populations(basis)` and `stderr(basis)` of shape (samples + 1, states).

    Raises:
        ValueError: If the model has no matrix, the mass is not uniform, or the swarm is too large.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(f"swarm takes a Scenario, not {type(scenario).__name__}")
    run = SwarmRun(scenario, members, samples)
    if scheduler:
        groups = [
            range(first, min(first + _CHUNKS_PER_TASK, run.chunks))
            for first in range(0, run.chunks, _CHUNKS_PER_TASK)
        ]
        tasks = [(scenario, run_key(scenario), members, samples, group) for group in groups]
        for index, sums in from_cluster(scheduler, _on_worker, tasks):
            run.sums.update(zip(groups[index], sums, strict=True))
            _ = progress and progress(run.progress)
    else:
        count = Number("threads", "", "", limits=(1, 4096), integer=True).parse(threads or usable_cores())
        pool = ThreadPoolExecutor(count, thread_name_prefix="mdapp-swarm")
        try:
            for chunk, sums in enumerate(pool.map(run.solved, range(run.chunks))):
                run.sums[chunk] = sums
                _ = progress and progress(run.progress)
        finally:
            pool.shutdown(cancel_futures=True)
    result = run.result()
    assert result
    return result


def _on_worker(scenario: Scenario, key: str, members: int, samples: int, chunks: range) -> list[_Sums]:
    check_version(scenario, key)
    return list(map(SwarmRun(scenario, members, samples).solved, chunks))
