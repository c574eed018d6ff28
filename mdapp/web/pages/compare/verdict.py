"""The sentences, the table and the buttons that sum up one packet and its swarms."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mdapp.description.comparison import FOLLOWS_MOMENTUM, MEMBERS, Motion, passage_time
from mdapp.quantum.cold import left_out
from mdapp.quantum.passages import Unfinished
from mdapp.scenario import Scenario
from mdapp.scenario.fields import T_END
from mdapp.views.tables import Table
from mdapp.web.content import offer, offer_longer_run, table
from mdapp.web.contract import Offer
from mdapp.web.pages.compare import closest
from mdapp.web.pages.compare.closest import Ranking
from mdapp.web.pages.compare.facts import Facts, PinnedFacts
from mdapp.web.wording import capitalised, percent

EXPLANATION = (
    "A method is off by the largest difference between its column of the table and the exact one. "
    "It comes closest only if its lead is more than two standard errors plus the packet's own error."
)
THERMAL_EXPLANATION = (
    "The exact packet is one pure state that keeps its energy. A temperature widens the swarms' starts, and "
    "a friction acts on their motion, so a difference from the packet need not be a method's error."
)
_FAR_OFF = 0.1  # A reflected share is far off if it misses by this, beyond its sampling error.
_NOTABLE_SHARE = 0.01  # A smaller share of the packet needs no mention.
_MORE_MEMBERS = 4  # So many times the members halve the errors.
_MOST_OFFERED = 32_000
_MUCH_LONGER = 1.2
_NONE = "–"


def headline(facts: Facts) -> str:
    """Returns the verdict on a comparison that is solved."""
    if not facts.exact:
        return _without_the_packet(facts)
    if facts.packet_lacks:
        return _with_temperature(facts)
    if facts.unfinished_passage:
        return _not_over(facts.unfinished_passage)
    if not (facts.at_the_end and facts.over_the_run):
        return closest.alone(lacks="")
    if facts.exact.is_in_doubt:
        return "No winner, since the exact packet is in doubt."

    if facts.is_idle:
        sentences = ["The populations hardly change in this run, so they do not put the methods to the test."]
    else:
        sentences = [
            closest.sentence(facts.at_the_end, "At the end", "the exact populations"),
            _along_the_way(facts.at_the_end, facts.over_the_run),
        ]
    sentences.append(_wrong_way(facts))
    return " ".join(filter(None, sentences))


def _without_the_packet(facts: Facts) -> str:
    if len(facts.swarms) == 1:
        return "Without the exact packet, there is nothing to compare this method with."
    spread = float(np.ptp([swarm.finals for swarm in facts.swarms], axis=0).max())
    return (
        "Without the exact packet, the methods can only be compared with each other: "
        f"at the end they differ by up to {closest.share_text(spread)}."
    )


def _with_temperature(facts: Facts) -> str:
    """Returns the verdict where the packet solves another problem than the swarms."""
    assert facts.exact
    if not facts.swarms:
        return closest.alone(facts.packet_lacks)
    verdict = closest.not_comparable(facts.packet_lacks)
    if facts.unfinished_passage:
        return f"{verdict} {_not_over(facts.unfinished_passage)}"
    apart = float(np.abs(np.subtract([swarm.finals for swarm in facts.swarms], facts.exact.finals)).max())
    return f"{verdict} At the end they differ from it by up to {closest.share_text(apart)}."


def _not_over(passage: Unfinished) -> str:
    if passage.share_in_crossing < _NOTABLE_SHARE:
        where = "the packet has not reached the crossing"
    elif passage.is_arriving:
        where = "the packet is only just reaching the crossing"
    else:
        where = f"{percent(passage.share_in_crossing)} of the packet is still in the crossing"
    return f"The passage is not over: {where}, so the populations are not final."


def _along_the_way(at_the_end: Ranking, over_the_run: Ranking) -> str:
    """Returns a remark where the curves favour other methods than the table, since curves may just cross."""
    best = at_the_end.leaders[0]
    if any(each.is_in_doubt for each in (*at_the_end.leaders, *at_the_end.behind)):
        return ""
    for each in over_the_run.behind:
        if each.label == best.label and each.size > closest.CLOSE:
            verb = "keeps" if len(over_the_run.leaders) == 1 else "keep"
            return f"But over the whole run, {closest.names(over_the_run.leaders)} {verb} closest."
    return ""


def _wrong_way(facts: Facts) -> str:
    """Returns a remark on a swarm that has gone to the wrong side, which right populations can hide."""
    assert facts.exact
    assert facts.at_the_end
    exact = facts.exact.reflected
    if exact is None:
        return ""
    reflected = {swarm.label: swarm.reflected or 0.0 for swarm in facts.swarms}
    worst = max(reflected, key=lambda label: abs(reflected[label] - exact))
    sampling_error = 1 / facts.members**0.5
    if abs(reflected[worst] - exact) <= _FAR_OFF + sampling_error:
        return ""
    remark = f"{closest.within_a_sentence(worst)} reflects {reflected[worst]:.0%}, not {exact:.0%}."
    is_leader = any(each.label == worst for each in facts.at_the_end.leaders)
    return f"But {remark}" if is_leader else capitalised(remark)


def offers(motion: Motion, facts: Facts) -> list[Offer]:
    """Returns the button that would make the comparison tell more, if there is one."""
    t_end = motion.scenario.t_end
    if facts.unfinished_passage:
        if (passage_time(motion.scenario) or 0) > _MUCH_LONGER * t_end:
            return [offer("Run until it is over", {T_END.name: "", FOLLOWS_MOMENTUM.key: "1"})]
        return [offer_longer_run(t_end)]
    if facts.exact and facts.swarms and facts.packet_lacks:
        return [offer_without_temperature(motion.scenario)]
    if not (facts.exact and facts.at_the_end) or facts.exact.is_in_doubt:
        return []
    if facts.is_idle:
        has_passed = facts.exact.reflected is not None
        return [] if has_passed else [offer_longer_run(t_end)]
    more = _MORE_MEMBERS * facts.members
    if len(facts.at_the_end.leaders) > 1 and more <= _MOST_OFFERED:
        return [offer(f"Try {more} members", {MEMBERS.name: str(more)})]
    return []


def offer_without_temperature(scenario: Scenario) -> Offer:
    """Returns the button that gives the swarms the packet's problem."""
    names = left_out(scenario)
    return offer(f"Compare without {' and '.join(names)}", dict.fromkeys(names, ""))


def table_of(facts: Facts, pinned: Sequence[PinnedFacts] = ()) -> Table:
    """Returns the final populations, with a column for each method so that the table stays low."""
    columns = [facts.exact, *facts.swarms] if facts.exact else facts.swarms
    finals = {column.label: column.finals for column in columns}
    pinned_methods = [column.label for pin in pinned for column in pin.columns or ()]
    methods = list(dict.fromkeys([*finals, *pinned_methods]))
    rows = [
        [state, *(closest.share_text(finals[method][k]) if method in finals else _NONE for method in methods)]
        for k, state in enumerate(facts.states)
    ]
    rows += [_pinned_row(pin, methods) for pin in pinned]
    headers = [method.replace("Surface hopping", "Hopping") for method in methods]
    return table("The populations at the end", ["at the end", *headers], rows)


def _pinned_row(pin: PinnedFacts, methods: Sequence[str]) -> list[str]:
    """Returns a pin's one row. Of two states it has the second, as the plot does, and of more it has all."""
    if pin.columns is None:
        return [f"{pin.label} (not solved yet)", *(_NONE for _ in methods)]
    first = 1 if len(pin.states) == 2 else 0
    cells = {
        column.label: " / ".join(map(closest.share_text, column.finals[first:])) for column in pin.columns
    }
    label = f"{pin.label} ({pin.states[1]})" if first else pin.label
    return [label, *(cells.get(method, _NONE) for method in methods)]
