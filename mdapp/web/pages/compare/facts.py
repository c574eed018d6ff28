"""What is known of one packet and its swarms. The verdict and its table are both written from this."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mdapp.arrays import Array
from mdapp.description.comparison import Motion
from mdapp.quantum.cold import lacks
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.passages import Unfinished, unfinished_passage
from mdapp.quantum.scattering import scattering_range
from mdapp.scenario.core import Scenario
from mdapp.service.comparisons import Comparison as Solutions
from mdapp.swarms.result import SolvedSwarm
from mdapp.views.labels import EXACT, label_of, state_name
from mdapp.web.pages.compare.closest import Miss, Ranking, miss, ranking, share_text
from mdapp.web.pages.compare.pins import Pinned, label_of_pin

_LEAST_CHANGE = 0.002  # Populations that change by less put no method to the test.


@dataclass(frozen=True, kw_only=True)
class Column:
    """How the packet, or one swarm, ends."""

    label: str
    finals: tuple[float, ...]  # These are the populations, rounded as the table shows them.
    reflected: float | None  # Only a scattering problem has this share.
    is_in_doubt: bool


@dataclass(frozen=True, kw_only=True)
class Facts:
    """All that the verdict says. The rankings need the packet and a swarm, and wait until all is solved.

    There are none where the swarms have a temperature or a friction, since the packet has neither.
    """

    states: tuple[str, ...]
    exact: Column | None
    swarms: tuple[Column, ...]
    members: int
    packet_lacks: str  # These words name what acts on the swarms alone, as in "no temperature".
    unfinished_passage: Unfinished | None = None
    at_the_end: Ranking | None = None
    over_the_run: Ranking | None = None
    is_idle: bool = False  # No population changes to speak of.


@dataclass(frozen=True, kw_only=True)
class PinnedFacts:
    """How a pinned comparison ends. It has a row in the table, and no say in the verdict."""

    label: str
    states: tuple[str, ...]
    columns: tuple[Column, ...] | None  # It has none until it is solved.


def pinned_facts(motion: Motion, pinned: Pinned[Solutions]) -> PinnedFacts:
    """Returns the facts of a pin, in the basis that is shown."""
    pin, found = pinned
    basis = motion.shown_basis()
    columns = None
    if found:
        exact = [_column(EXACT, found.packet, basis, is_scattering=False)] if found.packet else []
        swarms = [_column(each.scenario.method, each, basis, is_scattering=False) for each in found.swarms]
        columns = (*exact, *swarms)
    return PinnedFacts(label=label_of_pin(pin, motion), states=_states(pin.scenario, basis), columns=columns)


def _states(scenario: Scenario, basis: str) -> tuple[str, ...]:
    return tuple(state_name(scenario, basis, k) for k in range(scenario.definition.states))


def facts_of(motion: Motion, found: Solutions) -> Facts:
    """Returns the facts of the comparison so far, in the basis that is shown."""
    scenario = motion.scenario
    basis = motion.shown_basis()
    is_scattering = bool(scattering_range(scenario))
    packet = found.packet
    exact_column = _column(EXACT, packet, basis, is_scattering) if packet else None
    facts = Facts(
        states=_states(scenario, basis),
        exact=exact_column,
        swarms=tuple(_column(each.scenario.method, each, basis, is_scattering) for each in found.swarms),
        members=motion.members,
        packet_lacks=lacks(scenario),
    )
    if not (found.done and packet and exact_column):
        return facts
    facts = replace(facts, unfinished_passage=unfinished_passage(packet))
    if not found.swarms or facts.packet_lacks:
        return facts

    exact = packet.populations(basis)
    at_the_end = []
    over_the_run = []
    for column, swarm in zip(facts.swarms, found.swarms, strict=True):
        errors = swarm.stderr(basis)
        at_the_end.append(_final_miss(column, exact_column, errors[-1], swarm.members))
        over_the_run.append(miss(column.label, swarm.populations(basis), errors, exact, swarm.members))
    curves = np.concatenate([exact, *(swarm.populations(basis) for swarm in found.swarms)])
    dimensions = scenario.definition.dimensions
    return replace(
        facts,
        at_the_end=ranking(at_the_end, dimensions),
        over_the_run=ranking(over_the_run, dimensions),
        is_idle=bool(np.ptp(curves, axis=0).max() < _LEAST_CHANGE),
    )


def _column(method: str, solved: SolvedPacket | SolvedSwarm, basis: str, is_scattering: bool) -> Column:
    return Column(
        label=label_of(method),
        finals=tuple(float(share_text(share)) for share in solved.populations(basis)[-1]),
        reflected=sum(solved.summary()["reflected"]) if is_scattering else None,
        is_in_doubt=bool(solved.cautions),
    )


def _final_miss(swarm: Column, exact: Column, errors: Array, members: int) -> Miss:
    """Returns the largest difference between two columns of the table. `errors` has the shape (states,)."""
    found = miss(swarm.label, np.array([swarm.finals]), errors[None], np.array([exact.finals]), members)
    return found._replace(size=float(share_text(found.size)), is_in_doubt=swarm.is_in_doubt)
