"""One packet and its swarms, against time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mdapp.quantum.packets import SolvedPacket
from mdapp.quantum.scattering import scattering_range
from mdapp.scenario import Scenario
from mdapp.scenario.fields import BASIS
from mdapp.scenario.links.state import read
from mdapp.service.comparisons import EXACT, Comparison, compare
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import Row
from mdapp.swarms import SolvedSwarm
from mdapp.views import film, shares
from mdapp.views.explanations import CLOSEST
from mdapp.web.content import Content, offer, table
from mdapp.web.contract import Caution, Playback, Table
from mdapp.web.pages.compare import closest
from mdapp.web.pages.compare.setting import MEMBERS, Setting

SHOWN_BASIS = replace(BASIS, name="c.basis")
_SAMPLES = 60
_SAMPLES_IN_A_WELL = 120  # in one coordinate, where frames are cheap: the packet swings to and fro
_LEAST_CHANGE = 0.002
_PLAY_SECONDS = 8
_MOST_OFFERED = 32_000


def samples_for(scenario: Scenario) -> int:
    model = scenario.definition
    return _SAMPLES_IN_A_WELL if model.dimensions == 1 and not model.scattering_range else _SAMPLES


def show(setting: Setting, members: int, computations: Computations, content: Content) -> None:
    scenario = setting.scenario
    basis = read(setting.state, SHOWN_BASIS, scenario.basis)
    found = compare(computations, scenario, setting.chosen, members, samples_for(scenario))
    if found.refusal and not setting.chosen:
        content.headline = f"There is no exact packet: {found.refusal.rstrip('.')}. Tick a method."
        content.panels = [shares.waiting("Nothing to show yet.")]
        return
    if not (found.packet or found.swarms):
        content.headline = "Solving." if computations.going else "Press Run to solve this comparison."
        if computations.withheld:
            content.panels = [shares.waiting(content.headline)]
        return
    moving = film.packet_panel(scenario, found.packet, found.swarms, only_still=bool(content.preview))
    content.panels = [moving, shares.populations(scenario, found.packet, found.swarms, basis, SHOWN_BASIS)]
    content.playback = _playback(scenario, film.telling_share(found.packet, found.swarms))
    content.facts = _facts(scenario, found, basis)
    content.explanation = CLOSEST
    if found.refusal:
        content.notices.append(f"There is no exact packet to compare with: {found.refusal.rstrip('.')}.")
    if found.done:
        _judge(found, basis, members, content)
        content.rows, content.downloads = ([] if content.preview else _rows(found)), ["study.csv"]
    else:
        count = sum(swarm.members for swarm in found.swarms)
        exact = "" if found.packet or found.refusal else ", and the exact packet is still to come"
        content.headline = f"{count} of {members * len(setting.chosen)} trajectories have run{exact}."


def _playback(scenario: Scenario, still: float) -> Playback:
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
        still=still * scenario.t_end,
    )


def _judge(found: Comparison, basis: str, members: int, content: Content) -> None:
    packet, swarms = found.packet, found.swarms
    sources = [("The exact packet", list(packet.warnings))] if packet else []
    sources += [(shares.label_of(swarm.scenario.method), swarm.warnings) for swarm in swarms]
    content.cautions = [
        Caution(title=f"{label} is in doubt", text=f"{label}: {' '.join(warnings)}", remedy=None)
        for label, warnings in sources
        if warnings
    ]
    if not packet:
        content.headline = "Without the exact packet, the methods can only be compared with each other."
        return
    if not swarms:
        content.headline = closest.ALONE
        return
    scenario, exact = packet.scenario, packet.populations(basis)
    dimensions = scenario.definition.dimensions
    misses = [
        closest.miss(
            shares.label_of(each.scenario.method), each.populations(basis), each.stderr(basis), exact, members
        )
        for each in swarms
    ]
    if max(np.ptp(exact, axis=0).max(), *(each.size for each in misses)) < _LEAST_CHANGE:
        content.headline = (
            "The populations hardly change in this run, so they do not put the methods to the test."
        )
        content.headline += _wrong_way(packet, swarms)
        content.offers.append(offer("Run for longer", {"t_end": f"{3 * scenario.t_end:.3g}"}))
        return
    content.headline = closest.sentence(misses, dimensions, "the exact populations") + _wrong_way(
        packet, swarms
    )
    if len(closest.leaders(misses, dimensions)) > 1 and 4 * members <= _MOST_OFFERED:
        content.offers.append(offer(f"Try {4 * members} members", {MEMBERS.name: str(4 * members)}))


def _wrong_way(packet: SolvedPacket, swarms: Sequence[SolvedSwarm]) -> str:
    """Right populations can hide a swarm that has gone to the wrong side."""
    if not scattering_range(packet.scenario):
        return ""
    exact = sum(packet.summary()["reflected"])
    own, label = max(
        ((sum(each.summary()["reflected"]), shares.label_of(each.scenario.method)) for each in swarms),
        key=lambda each: abs(each[0] - exact),
    )
    is_far = abs(own - exact) > 0.1 + 1 / swarms[0].members ** 0.5
    return f" But {label.replace('Surface', 'surface')} reflects {own:.0%}, not {exact:.0%}." * is_far


def _facts(scenario: Scenario, found: Comparison, basis: str) -> Table:
    """The final populations, with a column for each method so that the table stays low."""
    columns = {"Exact": found.packet.populations(basis)[-1]} if found.packet else {}
    for swarm in found.swarms:
        columns[shares.label_of(swarm.scenario.method).replace("Surface h", "H")] = swarm.populations(basis)[
            -1
        ]
    rows = [
        [shares.state_name(scenario, basis, k), *(f"{final[k]:.3f}" for final in columns.values())]
        for k in range(scenario.definition.states)
    ]
    return table("The populations at the end", ["at the end", *columns], rows)


def _rows(found: Comparison) -> list[Row]:
    rows = []
    for each in filter(None, (found.packet, *found.swarms)):
        columns = {basis: each.populations(basis) for basis in BASIS.options}
        name = EXACT
        if swarm := next((swarm for swarm in found.swarms if swarm is each), None):
            name = swarm.scenario.method
            columns |= {f"{basis} stderr": swarm.stderr(basis) for basis in BASIS.options}
        series = {
            f"{key} {k}": part.tolist() for key, whole in columns.items() for k, part in enumerate(whole.T)
        }
        rows += [
            {"method": name, "t": t, **{key: values[i] for key, values in series.items()}}
            for i, t in enumerate(each.t.tolist())
        ]
    return rows
