"""The explorer's verdict, with its mark, its warnings and what it offers to do next."""

from __future__ import annotations

from mdapp.analysis.chaos import is_chaotic
from mdapp.description.explorer import (
    Explorer,
)
from mdapp.runs.result import SolvedRun
from mdapp.scenario.fields import MASS
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import MEMBERS, Row
from mdapp.studies.points import StudyPoint
from mdapp.views import explanations
from mdapp.views.labels import run_label
from mdapp.web import outcomes, verdict
from mdapp.web.content import Content, offer, offer_longer_run
from mdapp.web.explorer_runs import solve

_OFFERED_MEMBERS = 16


def judge(
    explorer: Explorer, computations: Computations, content: Content
) -> tuple[list[SolvedRun], list[Row]]:
    """Fills in the verdict. Returns the runs so far, and the rows of the ensemble around them."""
    results, are_finished = solve(explorer, computations)
    if not results:
        return [], []
    if are_finished:
        checks = [computations.check(result) for result in results]
        is_checked = all(check.done for check in checks)
        if is_checked:
            results = [check.value for check in checks]
        content.mark = verdict.mark(results, is_checked)
        content.cautions = verdict.cautions(results)

    scenario = results[0].scenario
    is_outcome = len(results) == 1 and scenario.regime.is_about_populations
    content.headline = verdict.headline(results, are_finished)
    content.explanation = explanations.OUTCOME if is_outcome else explanations.VERDICT
    content.offers += outcomes.offers(explorer.state, results[0])

    ensemble = []
    if are_finished:
        if not content.preview:
            ensemble = _judge_ensemble(results, explorer.members, computations, content)
        crossing = verdict.untested(results)
        if crossing and crossing.is_allowed:
            content.offers.append(offer_longer_run(scenario.t_end))
    if len(results) == 2 and explorer.both_rules and explorer.both_rules.uniform_mass:
        content.offers.append(offer("Match the steps again", {MASS.name: ""}))
    content.offers += [offer(f"Unpin {pin.letter}", {pin.key: ""}) for pin in explorer.pins]
    return results, ensemble


def _judge_ensemble(
    results: list[SolvedRun], members: int, computations: Computations, content: Content
) -> list[Row]:
    """Lets the verdict speak of the nearby starts, or offers them. Returns their rows so far."""
    scenario = results[0].scenario
    if members == 1:
        if scenario.regime.can_adapt and is_chaotic(scenario):
            content.headline += " This is one chaotic run."
            label = f"Check with {_OFFERED_MEMBERS} nearby starts"
            content.offers.append(offer(label, {MEMBERS.name: str(_OFFERED_MEMBERS)}))
        return []

    content.offers.append(offer("Back to one run", {MEMBERS.name: ""}))
    points = [StudyPoint({"run": run_label(result.scenario)}, result.scenario) for result in results]
    answer = computations.study(points, members, asked=True)
    if answer.done:
        content.mark = None
        if len(results) == 1 and scenario.definition.states > 1 and scenario.regime.is_about_populations:
            content.headline = outcomes.ensemble_headline(scenario, answer.value)
        else:
            content.headline = verdict.ensemble_headline(answer.value, members)
    return list(answer.value)
