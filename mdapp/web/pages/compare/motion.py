"""One packet and its swarms, against time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mdapp.arrays import Array
from mdapp.description.comparison import MEMBERS, SHOWN_BASIS, Motion
from mdapp.inputs.display import cell_text
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.scattering import scattering_range
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import BASIS
from mdapp.service.comparisons import Comparison as Solutions
from mdapp.service.comparisons import compare
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import Row
from mdapp.swarms.result import SolvedSwarm
from mdapp.views import film, shares
from mdapp.views.explanations import CLOSEST
from mdapp.views.labels import EXACT, label_of, state_name
from mdapp.views.motion import Playback
from mdapp.views.tables import Table
from mdapp.web.content import Content, offer, offer_longer_run, table
from mdapp.web.contract import Caution
from mdapp.web.pages.compare import closest

_LEAST_CHANGE = 0.002  # Populations that change by less put no method to the test.
_FAR_OFF = 0.1  # A reflected share is far off if it misses by this, beyond its sampling error.
_PLAY_SECONDS = 8
_MORE_MEMBERS = 4  # So many times the members halve the errors.
_MOST_OFFERED = 32_000


def show_motion(motion: Motion, computations: Computations, content: Content) -> None:
    scenario = motion.scenario
    swarms = motion.swarms()
    found = compare(computations, scenario, swarms, motion.members, motion.samples)
    refusal = found.refusal.rstrip(".")
    if refusal and not swarms:
        content.headline = f"There is no exact packet: {refusal}. Tick a method."
        content.panels = [shares.waiting("Nothing to show yet.")]
        return
    if not (found.packet or found.swarms):
        if computations.unfinished_jobs:
            content.headline = "Solving."
        else:
            content.headline = "Press Run to solve this comparison."
        if computations.withheld:
            content.panels = [shares.waiting(content.headline)]
        return

    basis = motion.shown_basis()
    content.panels = [
        film.packet_panel(scenario, found.packet, found.swarms, only_still=bool(content.preview)),
        shares.populations(scenario, found.packet, found.swarms, basis, SHOWN_BASIS),
    ]
    content.playback = _playback(scenario, film.telling_share(found.packet, found.swarms))
    content.facts = _facts(scenario, found, basis)
    content.explanation = CLOSEST
    if refusal:
        content.notices.append(f"There is no exact packet to compare with: {refusal}.")
    if found.done:
        content.cautions = _cautions(found)
        _judge(motion, found, content)
        content.offer_rows([] if content.preview else _rows(found))
    else:
        content.headline = _first_picture(motion, found)


def _first_picture(motion: Motion, found: Solutions) -> str:
    """Says what an unfinished picture is made from, and how far it can be trusted."""
    sentences = [_members_so_far(motion, found.swarms)]
    if len(found.swarms) < len(motion.swarms()):
        sentences.append("Not every swarm is there yet.")
    if found.packet and not found.is_packet_checked:
        sentences.append("The packet is not yet checked on a finer grid.")
    if not (found.packet or found.refusal):
        sentences.append("The exact packet is still to come.")
    return " ".join(sentences)


def _members_so_far(motion: Motion, swarms: Sequence[SolvedSwarm]) -> str:
    if not swarms:
        return "A first picture."
    fewest = min(swarm.members for swarm in swarms)
    most = max(swarm.members for swarm in swarms)
    count = str(fewest) if fewest == most else f"{fewest} to {most}"
    largest_error = max(swarm.stderr(motion.shown_basis()).max() for swarm in swarms)
    return (
        f"A first picture, from {count} of each swarm's {motion.members} members, "
        f"with standard errors of up to {cell_text(float(largest_error), 2)}."
    )


def _playback(scenario: Scenario, still_share: float) -> Playback:
    """Returns the playback of the film. Until it begins, the picture is at this share of the time."""
    return Playback(
        start=0.0,
        stop=scenario.t_end,
        scale=1.0,
        unit=scenario.definition.units.time,
        pace=scenario.t_end / _PLAY_SECONDS,
        map="",
        dial=False,
        atoms=None,
        reach=[],
        runs=[],
        still=still_share * scenario.t_end,
    )


def _cautions(found: Solutions) -> list[Caution]:
    warnings = {"The exact packet": list(found.packet.warnings)} if found.packet else {}
    warnings |= {_label(swarm): list(swarm.warnings) for swarm in found.swarms}
    return [
        Caution(title=f"{label} is in doubt", text=f"{label}: {' '.join(texts)}", remedy=None)
        for label, texts in warnings.items()
        if texts
    ]


def _judge(motion: Motion, found: Solutions, content: Content) -> None:
    """Says which method comes closest, and offers what would tell more."""
    packet = found.packet
    if not packet:
        content.headline = "Without the exact packet, the methods can only be compared with each other."
        return
    if not found.swarms:
        content.headline = closest.ALONE
        return

    basis = motion.shown_basis()
    exact = packet.populations(basis)
    misses = [
        closest.miss(_label(swarm), swarm.populations(basis), swarm.stderr(basis), exact, motion.members)
        for swarm in found.swarms
    ]
    dimensions = motion.scenario.definition.dimensions
    largest_change = max(np.ptp(exact, axis=0).max(), *(miss.size for miss in misses))
    if largest_change < _LEAST_CHANGE:
        verdict = "The populations hardly change in this run, so they do not put the methods to the test."
        content.offers.append(offer_longer_run(motion.scenario.t_end))
    else:
        verdict = closest.sentence(misses, dimensions, "the exact populations")
        more = _MORE_MEMBERS * motion.members
        if len(closest.leaders(misses, dimensions)) > 1 and more <= _MOST_OFFERED:
            content.offers.append(offer(f"Try {more} members", {MEMBERS.name: str(more)}))
    content.headline = verdict + _wrong_way(packet, found.swarms)


def _wrong_way(packet: SolvedPacket, swarms: Sequence[SolvedSwarm]) -> str:
    """Returns a remark on a swarm that has gone to the wrong side, which right populations can hide."""
    if not scattering_range(packet.scenario):
        return ""
    exact = _reflected(packet)
    worst = max(swarms, key=lambda swarm: abs(_reflected(swarm) - exact))
    sampling_error = 1 / swarms[0].members ** 0.5
    if abs(_reflected(worst) - exact) > _FAR_OFF + sampling_error:
        label = closest.within_a_sentence(_label(worst))
        return f" But {label} reflects {_reflected(worst):.0%}, not {exact:.0%}."
    return ""


def _reflected(solved: SolvedPacket | SolvedSwarm) -> float:
    return sum(solved.summary()["reflected"])


def _label(swarm: SolvedSwarm) -> str:
    return label_of(swarm.scenario.method)


def _facts(scenario: Scenario, found: Solutions, basis: str) -> Table:
    """Returns the final populations, with a column for each method so that the table stays low."""
    finals = {"Exact": found.packet.populations(basis)[-1]} if found.packet else {}
    for swarm in found.swarms:
        header = _label(swarm).replace("Surface hopping", "Hopping")
        finals[header] = swarm.populations(basis)[-1]
    rows = [
        [state_name(scenario, basis, k), *(f"{final[k]:.3f}" for final in finals.values())]
        for k in range(scenario.definition.states)
    ]
    return table("The populations at the end", ["at the end", *finals], rows)


def _rows(found: Solutions) -> list[Row]:
    """Returns the rows of study.csv: one for each method and time."""
    rows = []
    if found.packet:
        populations = {basis: found.packet.populations(basis) for basis in BASIS.options}
        rows += _rows_of(EXACT, found.packet.t, populations)
    for swarm in found.swarms:
        populations = {basis: swarm.populations(basis) for basis in BASIS.options}
        errors = {f"{basis} stderr": swarm.stderr(basis) for basis in BASIS.options}
        rows += _rows_of(swarm.scenario.method, swarm.t, populations | errors)
    return rows


def _rows_of(method: str, times: Array, arrays: dict[str, Array]) -> list[Row]:
    """Returns a row for each time. Each array has the shape (times, states), and gives a column a state."""
    columns = {"t": times.tolist()}
    for name, array in arrays.items():
        for state, column in enumerate(array.T):
            columns[f"{name} {state}"] = column.tolist()
    return [
        {"method": method} | {name: column[k] for name, column in columns.items()} for k in range(len(times))
    ]
