"""A swarm in progress. It is solved in chunks, whose sums are added in one order whoever made them."""

from __future__ import annotations

import functools
import math
import threading
from contextlib import nullcontext

from mdapp.cautions import Caution, Doubt, short
from mdapp.computation import TimeSlice
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.specs import Number
from mdapp.quantum.gaussian import gaussian_of
from mdapp.quantum.table_ends import gauge_for
from mdapp.runs.doubts.start import doubtful_model
from mdapp.scenario import Scenario, steps
from mdapp.swarms.errors import means_and_errors
from mdapp.swarms.integration import Integration, member_scenario
from mdapp.swarms.pieces import InPieces, Pieces
from mdapp.swarms.result import SolvedSwarm
from mdapp.swarms.spread import spread_of
from mdapp.swarms.starts import CHUNK, first_states
from mdapp.swarms.sums import Sums, added, sums_of
from mdapp.swarms.table_ends import beyond_table

MEMBERS = Number(
    "members",
    "Members",
    "Trajectories in a swarm",
    default=2000,
    slider=(100, 20_000),
    limits=(2, 1e6),
    log=True,
    integer=True,
)
SAMPLES = Number("samples", "Samples", "Records after the start", limits=(1, 1000), integer=True)
MAX_STEPS = 1e11  # of all members together
_DOUBTFUL_DRIFT = 0.02  # of the largest kinetic energy


class SwarmRun:
    """The computation of a swarm. A piece of work is a chunk of members, or part of a long one.

    Attributes:
        asked: The scenario that was asked for.
        scenario: The one that the kernel is set up with, which has the swarm's integrator and step.
        steps: The steps of all members together.
        chunks: How many chunks the members make.
    """

    def __init__(self, scenario: Scenario, members: int, samples: int = 60) -> None:
        self.asked = scenario
        self.members: int = MEMBERS.parse(members)
        self.samples: int = SAMPLES.parse(samples)
        self._packet = gaussian_of(scenario)
        self._gauge = gauge_for(scenario, self._packet) if scenario.definition.curves else None
        self._spread = spread_of(scenario, self._packet)
        self.scenario = member_scenario(scenario, self._spread, self.samples)
        self.steps = self.members * self.scenario.fewest_steps
        self._check_steps()
        self.chunks = math.ceil(self.members / CHUNK)

        self._total: Sums | None = None
        self._chunks_in_total = 0  # The total is over this many chunks from the first on.
        self._early: dict[int, Sums] = {}  # These chunks wait for one before them, to keep the order.
        self._lock = threading.Lock()
        self._begun: Pieces[Sums] | None = None  # `advance` is in the middle of this chunk.
        self._integration: Integration | None = None
        self._integration_lock = threading.Lock()  # Setting it up may compile, which must hold up no reader.

    @property
    def done(self) -> bool:
        """Whether all chunks are solved."""
        return self._chunks_in_total == self.chunks

    @property
    def progress(self) -> float:
        """The share of the chunks that are solved."""
        with self._lock:
            return (self._chunks_in_total + len(self._early)) / self.chunks

    def advance(self) -> None:
        """Does the next piece of the first chunk that is missing, if any."""
        if self.done:
            return
        chunk = self._chunks_in_total
        pieces = self._begun or Pieces(self._work_on(chunk))
        self._begun = None  # Work that raises cannot go on, so it would be begun again.
        pieces.advance()
        if pieces.outcome is None:
            self._begun = pieces
        else:
            self.add(chunk, pieces.outcome._replace(seconds=pieces.seconds))

    def solve_chunk(self, chunk: int, time_slice: TimeSlice = nullcontext) -> Sums:
        """Returns the sums of one chunk. They are the same on any thread, and in any copy of this run.

        Each piece of work is done inside `time_slice()`. Several threads may call this at once.
        """
        pieces = Pieces(self._work_on(chunk))
        while pieces.outcome is None:
            with time_slice():
                pieces.advance()
        return pieces.outcome._replace(seconds=pieces.seconds)

    def add(self, chunk: int, sums: Sums) -> None:
        """Counts a chunk as solved. Its sums are kept only until all chunks before it are there."""
        with self._lock:
            self._early[chunk] = sums
            while self._chunks_in_total in self._early:
                following = self._early.pop(self._chunks_in_total)
                self._total = following if self._total is None else added(self._total, following)
                self._chunks_in_total += 1

    def result(self) -> SolvedSwarm:
        """Returns the swarm of all members."""
        swarm = self.so_far() if self.done else None
        if swarm is None:
            raise RuntimeError("the swarm is not done; call advance() until it is")
        return swarm

    def so_far(self) -> SolvedSwarm | None:
        """Returns the swarm of the chunks that are solved, or None until the first is among them."""
        with self._lock:  # Another thread may be adding a chunk.
            if self._total is None:
                return None
            total = self._total
            tried = min(self._chunks_in_total * CHUNK, self.members)
            early = self._early.copy()
        total = functools.reduce(added, [early[chunk] for chunk in sorted(early)], total)
        tried += sum(self._members_in(chunk) for chunk in early)

        finished = total.members
        paths = total.paths
        if finished < 2 or paths is None:
            raise InputError(
                "widths",
                "the members start or arrive where the matrix is not finite, or their steps are unstable; "
                "try a narrower packet or a smaller step",
                code=Code.UNDEFINED,
            )

        means, errors = means_and_errors(total, self.scenario, self._packet)
        mean_drift = total.drift / finished
        cautions = _cautions(self.scenario, tried=tried, finished=finished, mean_drift=mean_drift)
        cautions += tuple(doubtful_model(self.asked))
        return SolvedSwarm(
            scenario=self.asked,
            members=finished,
            step=self.scenario.step,
            steps=float(finished * round(self.scenario.fewest_steps)),
            seconds=total.seconds,
            cautions=cautions + beyond_table(self.asked, total.outside, finished),
            means=means,
            errors=errors,
            x=paths.x,
            energies=paths.energies,
            surfaces=paths.surfaces,
        )

    def _work_on(self, chunk: int) -> InPieces[Sums]:
        states, weights = first_states(self.scenario, self._spread, chunk, self._members_in(chunk))
        records = yield from self._shared_integration().records(states)
        return (yield from sums_of(self.scenario, records, weights, keep_paths=chunk == 0, gauge=self._gauge))

    def _members_in(self, chunk: int) -> int:
        return min(CHUNK, self.members - chunk * CHUNK)

    def _shared_integration(self) -> Integration:
        """Returns the integration. It is set up on first use, since a page may only want to know the cost."""
        with self._integration_lock:
            if self._integration is None:
                self._integration = Integration(self.scenario, self.samples)
            return self._integration

    def _check_steps(self) -> None:
        if self.steps > MAX_STEPS:
            fitting = self.members * MAX_STEPS / self.steps
            raise InputError(
                "members",
                f"this takes {self.steps:.2g} steps and the limit is {MAX_STEPS:.0e}; "
                f"up to {fitting:.0f} members would fit, or a shorter run",
                code=Code.TOO_LARGE,
            )


def _cautions(member: Scenario, *, tried: int, finished: int, mean_drift: float) -> tuple[Caution, ...]:
    """Returns the doubts about a swarm, given its members' scenario. The drift is in the solver's units."""
    cautions = []
    if finished < tried:
        text = (
            f"{tried - finished} of {tried} members went where the matrix is not finite, or became unstable. "
            "They are left out, which may bias the means. Try a narrower packet or a smaller step."
        )
        cautions.append(
            Caution(code=Doubt.LOST_MEMBERS, place="widths", title="Members were lost", text=text)
        )

    kinetic_energy = steps.reach(member).kinetic_energy
    if mean_drift > _DOUBTFUL_DRIFT * kinetic_energy:
        unit = member.scales.energy
        finer_step = short(member.step / 4)
        text = (
            f"A member's energy drifts by {short(mean_drift * unit)} on average, beside a kinetic energy of "
            f"at most {short(kinetic_energy * unit)}, so the populations may be wrong. "
            f"Try step = {finer_step}."
        )
        cautions.append(Caution(code=Doubt.DRIFT, place="step", title="The energy drifts", text=text))
    return tuple(cautions)
