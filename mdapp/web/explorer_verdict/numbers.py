"""The table beside the explorer's verdict."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mdapp.views.scene import Drawn
from mdapp.views.tables import Table
from mdapp.web.content import Content, table
from mdapp.web.explorer_verdict.facts import RunFacts, facts_of_run
from mdapp.web.wording import count_text, significant

_COLUMNS = {
    "steps": (
        "How many time steps the run took, which is its cost. "
        "Two methods are compared fairly only at equal steps."
    ),
    "mean p_E": (
        "The share of the electrons that was outside the ground state, averaged over the run. "
        "Zero means that none left, and 0.5 that half did."
    ),
    "drift": (
        "The largest change in the energy that the method should conserve. "
        "It should be tiny beside the kinetic energy."
    ),
    "solve": (
        "How long the server took to compute the run. "
        "It depends on the machine, so steps are the better measure of cost."
    ),
}
_SHORTEST_MILLISECONDS = 1


def table_of(runs: Sequence[RunFacts]) -> Table:
    """Returns the table, with a row for each run."""
    numbers = table("The runs in numbers", ["run", *_COLUMNS], [_row(run) for run in runs])
    numbers["inks"] = [run.ink for run in runs]
    numbers["explanations"] = _COLUMNS
    return numbers


def add_pinned_runs(content: Content, drawn: Sequence[Drawn]) -> None:
    """Adds a row to the verdict's table for each pinned run, and gives each row the line of its curves."""
    assert content.facts
    content.facts["lines"] = [run.style for run in drawn]
    for run in drawn:
        if run.is_pinned:
            facts = replace(facts_of_run(run.whole), label=run.label)
            content.facts["rows"].append(_row(facts))
            content.facts["inks"].append(run.ink)


def _row(run: RunFacts) -> list[str]:
    model = run.scenario.definition
    drift = significant(run.drift)
    if model.system:
        drift += f" {model.units.energy}"
    return [_name(run), count_text(run.steps), significant(run.mean_pe), drift, _duration_text(run.seconds)]


def _name(run: RunFacts) -> str:
    name = run.label
    if run.ensemble and run.ensemble.completed:
        middle = "mean" if run.ensemble.hops else "median"
        name += f", {middle} of {len(run.ensemble.completed)}"
    restarts = round(run.restarts)
    if restarts:
        name += " (1 restart)" if restarts == 1 else f" ({restarts} restarts)"
    return name


def _duration_text(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.2f} s"
    milliseconds = 1e3 * seconds
    if milliseconds < _SHORTEST_MILLISECONDS:
        return f"{significant(milliseconds, 1)} ms"
    return f"{milliseconds:.0f} ms"
