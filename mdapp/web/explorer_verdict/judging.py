"""Gathers the facts of the explorer's runs, and fills in the verdict from them."""

from __future__ import annotations

from dataclasses import replace

from mdapp.analysis.chaos import is_chaotic
from mdapp.description.explorer import Explorer
from mdapp.description.pins import Pin, damaged_pin
from mdapp.inputs.errors import InputError
from mdapp.runs.result import SolvedRun
from mdapp.runs.vibrations.shift import born_oppenheimer_twin, can_be_measured, from_spectra, with_force_bias
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import Row
from mdapp.studies.points import StudyPoint
from mdapp.views.conversions import in_units_of
from mdapp.views.differences import differences
from mdapp.web.content import Content
from mdapp.web.explorer_runs import solve
from mdapp.web.explorer_verdict import doubts, sentences
from mdapp.web.explorer_verdict.facts import Facts, facts_of, with_ensembles
from mdapp.web.explorer_verdict.numbers import table_of
from mdapp.web.explorer_verdict.offers import offers
from mdapp.web.pins import offer_pin

_MOST_STEPS_TO_MEASURE = 1_000_000  # A longer run is not solved again unless its spectrum is in sight.


def judge(
    explorer: Explorer, computations: Computations, content: Content
) -> tuple[list[SolvedRun], list[Row]]:
    """Fills in the verdict and its table. Returns the runs so far, and the rows of their ensembles."""
    results, are_finished = solve(explorer, computations)
    if not results:
        return [], []
    if are_finished:
        results = _with_checks(results, computations, content)
        if explorer.members == 1 and not content.preview:
            results = [_with_measured_shift(result, computations) for result in results]
        content.cautions = doubts.cautions(results, explorer.state)

    facts = facts_of(results, are_finished, explorer.shown_basis())
    ensemble: list[Row] = []
    if are_finished and not content.preview:  # A drag has no time for further runs.
        if explorer.members == 1:
            facts = replace(facts, is_chaotic=_is_one_chaotic_run(facts))
        else:
            points = [StudyPoint({"run": run.label}, run.scenario) for run in facts.runs]
            answer = computations.study(points, explorer.members, asked=True)
            ensemble = list(answer.value)
            if answer.done:
                facts = with_ensembles(facts, ensemble)
                content.mark = None  # The check is of one run, and the verdict is not.

    content.headline = sentences.headline(facts)
    content.explanation = sentences.explanation(facts)
    content.facts = table_of(facts.runs)
    content.offers += offers(explorer, facts)
    for pin in explorer.pins:
        offer_pin(content, pin, _differences(pin, explorer))
    return results, ensemble


def _differences(pin: Pin, explorer: Explorer) -> str:
    try:
        return differences(in_units_of(pin.scenario, explorer.scenario), explorer.scenario)
    except InputError as error:
        raise damaged_pin(pin.key, error) from None


def _with_checks(results: list[SolvedRun], computations: Computations, content: Content) -> list[SolvedRun]:
    """Sets the mark. Returns the runs with their checks once all have been made, and until then without."""
    checks = computations.checked(results)
    is_checked = all(check.done for check in checks)
    if is_checked:
        results = [check.value for check in checks]
    content.mark = doubts.mark(results, is_checked)
    return results


def _with_measured_shift(result: SolvedRun, computations: Computations) -> SolvedRun:
    """Returns a Car-Parrinello run with the shift of its spectrum, if it has one and once that is known."""
    if not (result.measures and can_be_measured(result, result.measures)):
        return result
    if result.steps > _MOST_STEPS_TO_MEASURE:
        return result
    spectrum = computations.spectrum(result).value
    if not (spectrum and spectrum.is_sharp):
        return result
    try:
        reference = computations.spectrum(born_oppenheimer_twin(result.scenario)).value
    except InputError:  # That run is beyond this server's limits, so the estimate stands.
        return result
    measured = reference and from_spectra(result, spectrum, reference)
    if not measured:
        return result
    if result.scenario.definition.is_free_molecule:  # Its forces are too costly to work out while drawing.
        return result.with_measures(measured)
    return result.with_measures(with_force_bias(result, measured))


def _is_one_chaotic_run(facts: Facts) -> bool:
    if any(run.stop for run in facts.runs):
        return False
    return facts.scenario.regime.can_adapt and is_chaotic(facts.scenario)
