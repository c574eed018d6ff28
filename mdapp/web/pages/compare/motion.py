"""One packet and its swarms, against time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mdapp.arrays import Array
from mdapp.cautions import Doubt
from mdapp.description.comparison import SHOWN_BASIS, Motion
from mdapp.inputs.display import cell_text
from mdapp.quantum.cold import lacks
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import BASIS
from mdapp.service.comparisons import Comparison as Solutions
from mdapp.service.comparisons import compare
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import Row
from mdapp.swarms.result import SolvedSwarm
from mdapp.views import film, shares
from mdapp.views.labels import EXACT, label_of
from mdapp.views.motion import Playback
from mdapp.web.content import Content
from mdapp.web.contract import Caution
from mdapp.web.pages.compare import verdict
from mdapp.web.pages.compare.facts import facts_of
from mdapp.web.wording import listed

_PLAY_SECONDS = 8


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
    content.offer_rows(_rows(found))
    facts = facts_of(motion, found)
    content.facts = verdict.table_of(facts)
    content.explanation = verdict.THERMAL_EXPLANATION if facts.packet_lacks else verdict.EXPLANATION
    if refusal:
        content.notices.append(f"There is no exact packet to compare with: {refusal}.")
    if found.done:
        content.cautions = _cautions(found)
        content.headline = verdict.headline(facts)
        content.offers += verdict.offers(motion, facts)
    else:
        content.headline = _first_picture(motion, found)


def _first_picture(motion: Motion, found: Solutions) -> str:
    """Says what an unfinished picture is made from, and how far it can be trusted."""
    sentences = [_members_so_far(motion, found.swarms)]
    if len(found.swarms) < len(motion.swarms()):
        sentences.append("Not every swarm is there yet.")
    if found.packet and not found.is_packet_checked:
        sentences.append("The packet is not yet checked on a finer grid.")
    if found.packet and lacks(motion.scenario):
        sentences.append(f"The packet has {lacks(motion.scenario)}.")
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
    """Returns a warning for each result that has any. Going beyond the table is explained only once."""
    doubts = {"The exact packet": found.packet.cautions} if found.packet else {}
    doubts |= {_label(swarm): swarm.cautions for swarm in found.swarms}
    beyond = [label for label, own in doubts.items() if any(each.code is Doubt.BEYOND_TABLE for each in own)]
    followers = beyond[1:]
    cautions = []
    for label, own in doubts.items():
        texts = [each.text for each in own if not (label in followers and each.code is Doubt.BEYOND_TABLE)]
        if followers and label == beyond[0]:
            texts.append(f"The members of {listed(followers)} go beyond the table too.")
        if texts:
            cautions.append(
                Caution(title=f"{label} is in doubt", text=f"{label}: {' '.join(texts)}", remedy=None)
            )
    return cautions


def _label(swarm: SolvedSwarm) -> str:
    return label_of(swarm.scenario.method)


def _rows(found: Solutions) -> Iterator[Row]:
    """Yields the rows of study.csv: one for each method and time."""
    if found.packet:
        populations = {basis: found.packet.populations(basis) for basis in BASIS.options}
        yield from _rows_of(EXACT, found.packet.t, populations)
    for swarm in found.swarms:
        populations = {basis: swarm.populations(basis) for basis in BASIS.options}
        errors = {f"{basis} stderr": swarm.stderr(basis) for basis in BASIS.options}
        yield from _rows_of(swarm.scenario.method, swarm.t, populations | errors)


def _rows_of(method: str, times: Array, arrays: dict[str, Array]) -> list[Row]:
    """Returns a row for each time. Each array has the shape (times, states), and gives a column a state."""
    columns = {"t": times.tolist()}
    for name, array in arrays.items():
        for state, column in enumerate(array.T):
            columns[f"{name} {state}"] = column.tolist()
    return [
        {"method": method} | {name: column[k] for name, column in columns.items()} for k in range(len(times))
    ]
