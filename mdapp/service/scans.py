"""The job behind a scan of packets and swarms over the momentum. Its first picture has one momentum."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, partial

from mdapp.computation import TimeSlice, finish
from mdapp.execution.keys import computation_key
from mdapp.inputs.errors import InputError
from mdapp.quantum.cold import without_temperature
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.scattering import at_momentum
from mdapp.scenario import Scenario
from mdapp.service import limits
from mdapp.service.comparisons import UNASKED_STEPS, admitted_steps
from mdapp.service.computations import Answer, Computations
from mdapp.service.job_context import JobContext
from mdapp.service.quantum import KEPT_PLANS, QueuedSlice, packet_scenario, solved_packet
from mdapp.studies.ensembles import Row
from mdapp.swarms.run import SwarmRun
from mdapp.views.labels import EXACT

_SAMPLES = 1  # A scan shows only the outcome at the end.

_kept_at_momentum = lru_cache(maxsize=KEPT_PLANS)(at_momentum)


def scan(
    computations: Computations,
    scenario: Scenario,
    methods: Sequence[Scenario],
    members: int,
    momenta: Sequence[float],
    *,
    is_pinned: bool = False,
) -> Answer:
    """Answers with a row for each momentum and method so far. A refused packet's row has a `refusal`."""
    limits.check_study_size(len(momenta) * (len(methods) + 1), computations.settings)
    slowest = min(momenta)
    slowest_methods = [_kept_at_momentum(each, slowest) for each in methods]
    # The duration of a swarm goes as one over its momentum.
    repeats = sum(slowest / momentum for momentum in momenta)
    steps = admitted_steps(slowest_methods, members, _SAMPLES, computations.settings, repeats)

    # A scan sets the momentum and the duration itself, so its key must not hold those that were given.
    name = computation_key(
        "scan",
        packet=packet_scenario(_kept_at_momentum(scenario, slowest)),
        swarms=slowest_methods,
        members=members,
        momenta=list(momenta),
    )
    work = partial(_solve_scan, scenario, methods, members, momenta)
    compute = computations.compute_afterwards if is_pinned else computations.compute_together
    (answer,) = compute({name: work}, costly=steps > UNASKED_STEPS)
    # The job goes on adding to its list, so the page gets a copy.
    return Answer(list(answer.value or []), answer.done)


def coarse_to_fine(momenta: Sequence[float]) -> list[float]:
    """Returns the middle one, the two ends, and then the middles of ever smaller gaps.

    So the first few already outline the whole curve.
    """
    rising = sorted(momenta)
    last = len(rising) - 1
    order = [last // 2, last, 0]
    gaps = [(last // 2, last), (0, last // 2)]
    while gaps:
        low, high = gaps.pop(0)
        if high - low > 1:
            middle = (low + high) // 2
            order.append(middle)
            gaps += [(middle, high), (low, middle)]
    return [rising[index] for index in dict.fromkeys(order)]


def _solve_scan(
    scenario: Scenario,
    methods: Sequence[Scenario],
    members: int,
    momenta: Sequence[float],
    context: JobContext,
) -> list[Row]:
    """Returns the rows of a scan. Meanwhile the job shows those that have finished."""
    job = context.job
    rows: list[Row] = []
    job.value = rows
    order = coarse_to_fine(momenta)

    def add_row(momentum: float, case: Scenario, is_exact: bool) -> None:
        time_slice = job.time_slice if momentum == order[0] else job.refining_slice
        with time_slice():
            moving = at_momentum(case, momentum)
        if is_exact:
            method = EXACT
            outcome = _packet_outcome(moving, context, time_slice)
        else:
            method = case.method
            outcome = _swarm_outcome(moving, members, context, time_slice)
        rows.append({"k": momentum, "method": method, "t_end": moving.t_end, **outcome})
        job.report(len(rows) / len(tasks))
        if sum(row["k"] == order[0] for row in rows) == 1 + len(methods):
            job.announce_first_picture()

    tasks = []
    for momentum in order:
        tasks.append(partial(add_row, momentum, scenario, is_exact=True))
        tasks += [partial(add_row, momentum, each, is_exact=False) for each in methods]
    context.spread(tasks)
    return sorted(rows, key=lambda row: (row["k"], row["method"]))


def _packet_outcome(scenario: Scenario, context: JobContext, time_slice: QueuedSlice) -> Row:
    try:
        stored = solved_packet(without_temperature(scenario), _SAMPLES, context, time_slice)
    except InputError as error:
        return {"refusal": error.problem}
    summary = SolvedPacket.from_stored(scenario, stored).summary()
    return {name: summary[name] for name in ("transmitted", "reflected", "warnings")}


def _swarm_outcome(scenario: Scenario, members: int, context: JobContext, time_slice: TimeSlice) -> Row:
    with time_slice():
        run = SwarmRun(scenario, members, _SAMPLES)
    context.await_kernels([run.scenario], in_lanes=True)
    summary = finish(run, time_slice=time_slice).summary()
    return {name: summary[name] for name in ("transmitted", "reflected", "stderr", "warnings")}
