"""The pinned comparisons: what sets each apart, whether it can be drawn, and its results."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from mdapp.description.comparison import VIEW, Comparison, ComparisonPin, Motion, Scan
from mdapp.description.pins import damaged_pin
from mdapp.inputs.errors import InputError
from mdapp.quantum.scattering import at_momentum
from mdapp.scenario.core import Scenario
from mdapp.service import scans
from mdapp.service.comparisons import Comparison as Solutions
from mdapp.service.comparisons import compare
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import Row
from mdapp.views.conversions import are_comparable, in_units_of
from mdapp.views.differences import differences_of_swarms
from mdapp.web.content import Content
from mdapp.web.pins import NOT_COMPARABLE, not_drawn, offer_pin

ResultsT = TypeVar("ResultsT")


class Pinned(NamedTuple, Generic[ResultsT]):
    """A pin that was made in the view on the screen."""

    pin: ComparisonPin
    results: ResultsT | None  # It has none until all are solved.


def pinned_motions(motion: Motion, computations: Computations) -> list[Pinned[Solutions]]:
    """Returns the pinned packets and swarms. The page's own must have been asked for."""

    def solve(kept: Comparison) -> Solutions | None:
        assert isinstance(kept, Motion)
        found = compare(
            computations, kept.scenario, kept.swarms(), kept.members, kept.samples, is_pinned=True
        )
        return found if found.done else None

    return _pinned(motion, solve)


def pinned_scans(scan: Scan, computations: Computations) -> list[Pinned[list[Row]]]:
    """Returns the rows of each pinned scan. The page's own must have been asked for."""

    def solve(kept: Comparison) -> list[Row] | None:
        assert isinstance(kept, Scan)
        swarms = kept.swarms()
        answer = scans.scan(computations, kept.scenario, swarms, kept.members, kept.momenta(), is_pinned=True)
        return answer.value if answer.done else None

    return _pinned(scan, solve)


def _pinned(comparison: Comparison, solve: Callable[[Comparison], ResultsT | None]) -> list[Pinned[ResultsT]]:
    found = []
    for pin in comparison.shown_pins():
        try:
            found.append(Pinned(pin, solve(pin.comparison)))
        except InputError as error:
            raise damaged_pin(pin.key, error) from None
    return found


def label_of_pin(pin: ComparisonPin, comparison: Comparison) -> str:
    """Returns what legends and the table call a pin."""
    return pin.label(_differences(pin.comparison, comparison.to_pin()) or "this comparison")


def why_not_drawn(pin: ComparisonPin, comparison: Comparison) -> str:
    """Returns why a pin's curves do not fit the plots. It is empty if they do."""
    pinned_model = pin.scenario.definition
    model = comparison.scenario.definition
    if pin not in comparison.shown_pins():
        view = "momentum" if isinstance(pin.comparison, Scan) else "motion"
        return f"it belongs to the tab {VIEW.options[view]}"
    if not are_comparable(pinned_model.units, model.units):
        return NOT_COMPARABLE
    if pinned_model.states != model.states:
        return "it has another number of states"
    return ""


def show_around_the_plots(comparison: Comparison, content: Content) -> None:
    """Adds each pin's buttons, and a notice for each that is not drawn."""
    for pin in comparison.pins:
        offer_pin(content, pin, _differences(pin.comparison, comparison.to_pin()))
        if reason := why_not_drawn(pin, comparison):
            content.notices.append(not_drawn(pin, reason))


@lru_cache(maxsize=128)
def _differences(kept: Comparison, shown: Comparison) -> str:
    """Names all that sets a pinned comparison apart. The words are kept, since every poll asks for them."""
    ours = _scenarios(kept)
    theirs = _scenarios(shown)
    texts = []
    if isinstance(kept, Scan) and isinstance(shown, Scan):  # A scan sets the momentum and T itself.
        ours = {name: at_momentum(each, shown.fastest) for name, each in ours.items()}
        theirs = {name: at_momentum(each, shown.fastest) for name, each in theirs.items()}
        if kept.momenta() != shown.momenta():
            texts.append(f"{kept.points} momenta from {kept.slowest:g} to {kept.fastest:g}")
    pairs = [(in_units_of(ours[name], theirs[name]), theirs[name]) for name in ours if name in theirs]
    texts.insert(0, differences_of_swarms(pairs))
    if kept.members != shown.members:
        texts.append(f"{kept.members} members")
    if ours.keys() != theirs.keys():
        texts.append("other methods")
    return ", ".join(filter(None, texts))


def _scenarios(comparison: Comparison) -> dict[str, Scenario]:
    """Returns the scenario of the packet, and that of each swarm by its method."""
    return {"packet": comparison.scenario} | {swarm.method: swarm for swarm in comparison.swarms()}
