"""One packet and its swarms, against time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mdapp.arrays import Array
from mdapp.cautions import Doubt
from mdapp.description.comparison import SHOWN_BASIS, Motion
from mdapp.exports.rows import with_origin
from mdapp.inputs.display import cell_text
from mdapp.quantum.cold import lacks
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import BASIS
from mdapp.service.comparisons import Comparison as Solutions
from mdapp.service.comparisons import compare
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import Row
from mdapp.swarms.result import SolvedSwarm
from mdapp.views import film, shares
from mdapp.views.conversions import time_ratio
from mdapp.views.labels import EXACT, label_of
from mdapp.views.motion import Playback
from mdapp.views.pinned_shares import PinnedCurve, Shares, curves_of_pin
from mdapp.web.content import Content
from mdapp.web.contract import Caution
from mdapp.web.pages.compare import verdict
from mdapp.web.pages.compare.facts import facts_of, pinned_facts
from mdapp.web.pages.compare.pins import Pinned, label_of_pin, pinned_motions, why_not_drawn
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
    pinned = pinned_motions(motion, computations)
    curves = _pinned_curves(motion, found, pinned)
    content.panels = [
        film.packet_panel(scenario, found.packet, found.swarms, only_still=bool(content.preview)),
        shares.populations(scenario, found.packet, found.swarms, basis, SHOWN_BASIS, pinned=curves),
    ]
    content.playback = _playback(scenario, film.telling_share(found.packet, found.swarms))
    content.downloads += ["series.csv", "series.npz"]
    content.offer_rows(_all_rows(found, pinned))
    facts = facts_of(motion, found)
    content.facts = verdict.table_of(facts, [pinned_facts(motion, each) for each in pinned])
    content.explanation = verdict.THERMAL_EXPLANATION if facts.packet_lacks else verdict.EXPLANATION
    if refusal:
        content.notices.append(f"There is no exact packet to compare with: {refusal}.")
    if found.done:
        content.cautions = _cautions(found)
        content.headline = verdict.headline(facts)
        content.offers += verdict.offers(motion, facts)
    else:
        content.headline = _first_picture(motion, found)


def series(motion: Motion, computations: Computations) -> dict[str, SolvedPacket | SolvedSwarm]:
    """Returns the packet, the swarms and those of the pins so far, by their names in a file."""
    found = compare(computations, motion.scenario, motion.swarms(), motion.members, motion.samples)
    results = _by_method(found)
    for pin, solutions in pinned_motions(motion, computations):
        if solutions:
            results |= {
                f"{pin.name_in_files} {method}": each for method, each in _by_method(solutions).items()
            }
    return results


def _by_method(found: Solutions) -> dict[str, SolvedPacket | SolvedSwarm]:
    results: dict[str, SolvedPacket | SolvedSwarm] = {EXACT: found.packet} if found.packet else {}
    return results | {swarm.scenario.method: swarm for swarm in found.swarms}


def _pinned_curves(
    motion: Motion, found: Solutions, pinned: Sequence[Pinned[Solutions]]
) -> list[PinnedCurve]:
    """Returns the curves that the pins add to the populations."""
    has_a_line_for_each_state = motion.scenario.definition.states > 2
    curves = []
    for pin, solutions in pinned:
        if solutions and not why_not_drawn(pin, motion):
            label = label_of_pin(pin, motion)
            ours = _shares(solutions, motion)
            shown = _shares(found, motion)
            curves += curves_of_pin(label, pin.place, ours, shown, only_one=has_a_line_for_each_state)
    return curves


def _shares(found: Solutions, motion: Motion) -> dict[str, Shares]:
    """Returns each method's populations in the page's basis, against time in the page's unit."""
    by_method = {}
    for method, result in _by_method(found).items():
        ratio = time_ratio(result.scenario.definition.units, motion.scenario.definition.units)
        by_method[method] = Shares(ratio * result.t, result.populations(motion.shown_basis()))
    return by_method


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


def _all_rows(found: Solutions, pinned: Sequence[Pinned[Solutions]]) -> Iterator[Row]:
    """Yields the rows of study.csv: the page's own, and then those of each pin."""
    yield from _rows(found)
    for pin, solutions in pinned:
        if solutions:
            yield from (row | {"pin": pin.name_in_files} for row in _rows(solutions))


def _rows(found: Solutions) -> Iterator[Row]:
    """Yields a row for each method and time."""
    if found.packet:
        populations = {basis: found.packet.populations(basis) for basis in BASIS.options}
        yield from with_origin(_rows_of(EXACT, found.packet.t, populations), found.packet.scenario)
    for swarm in found.swarms:
        populations = {basis: swarm.populations(basis) for basis in BASIS.options}
        errors = {f"{basis} stderr": swarm.stderr(basis) for basis in BASIS.options}
        rows = _rows_of(swarm.scenario.method, swarm.t, populations | errors)
        yield from with_origin(rows, swarm.scenario, members=swarm.members)


def _rows_of(method: str, times: Array, arrays: dict[str, Array]) -> list[Row]:
    """Returns a row for each time. Each array has the shape (times, states), and gives a column a state."""
    columns = {"t": times.tolist()}
    for name, array in arrays.items():
        for state, column in enumerate(array.T):
            columns[f"{name} {state}"] = column.tolist()
    return [
        {"method": method} | {name: column[k] for name, column in columns.items()} for k in range(len(times))
    ]
