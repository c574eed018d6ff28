"""The sentences above the explorer's plots."""

from __future__ import annotations

import math

import numpy as np

from mdapp.analysis.crossings import Crossing
from mdapp.analysis.ergodic import limit_name
from mdapp.models.base import Model, point_text
from mdapp.quantum.states.result import SolvedStates
from mdapp.scenario.thermal import has_thermostat
from mdapp.studies.ensembles import Group, starts_name
from mdapp.views.averages import shown_limit
from mdapp.views.labels import pretty
from mdapp.views.scene import Scene
from mdapp.web.explorer_verdict import inertia, molecules, outcomes
from mdapp.web.explorer_verdict.facts import SLIGHT_PE, Facts, Obstacle, RunFacts
from mdapp.web.winner import LARGE_PE, Score, comparison
from mdapp.web.wording import for_the_page, percent, rounded, significant, time_text

_SAME_MASS = 1.001  # Masses within this factor count as equal.
_NOTABLE_RISE = 10  # A sentence mentions a mass that rises by this factor.
_ABOUT_EXCITATION = (
    "This sentence judges the runs by p_E, the share of the electrons that has left the ground state: "
    "less is better. A rule wins only if it takes no more steps than the other, or hardly more."
)
_ABOUT_THE_ENDING = (
    "This sentence says where the electrons are when the run ends. An Ehrenfest path carries a blend of "
    "all states, and a hopping trajectory is on one surface, picked by chance."
)


def explanation(facts: Facts) -> str:
    """Returns what explains the headline."""
    if facts.runs[0].measures:
        return inertia.EXPLANATION
    if facts.scenario.definition.is_free_molecule:
        stays = facts.scenario.solver.method.stays_in_ground_state
        return molecules.EXPLANATION if stays else _ABOUT_EXCITATION
    is_outcome = len(facts.runs) == 1 and facts.scenario.regime.is_about_populations
    return _ABOUT_THE_ENDING if facts.ending or is_outcome else _ABOUT_EXCITATION


def headline(facts: Facts) -> str:
    """Returns the verdict in a few short sentences."""
    if facts.runs[0].ensemble:
        return _of_ensembles(facts) + inertia.addition(facts)
    for run in facts.runs:
        if run.stop:
            return f"{run.label} run. {for_the_page(run.stop)}"
    if not facts.are_finished:
        run = facts.runs[-1]
        now = time_text(run.scenario, run.time)
        return f"{run.label} run: at t = {now} of {time_text(run.scenario, run.scenario.t_end, digits=6)}."
    if facts.motion:
        verdict = _of_free_molecule(facts, facts.motion)
    elif _is_judged_by_its_vibrations(facts):
        verdict = _of_vibrations(facts.runs[0])
    else:
        verdict = _of_finished_runs(facts) + inertia.addition(facts)
    return verdict + _on_chance(facts)


def _of_free_molecule(facts: Facts, motion: molecules.Motion) -> str:
    """Says what the atoms did, and then how well the method kept the electrons in the ground state."""
    atoms = molecules.sentence(motion)
    first = facts.runs[0]
    if len(facts.runs) == 2:
        verdict = _of_both_rules(facts)
        verdict = f"{atoms} {verdict}" if motion.is_reaction else verdict + inertia.addition(facts)
    elif facts.scenario.solver.method.stays_in_ground_state:
        verdict = atoms + _reservation(facts)
    elif first.measures and _is_judged_by_its_vibrations(facts) and not motion.is_reaction:
        verdict = f"{atoms} {inertia.of_one_run(first.measures)}"
    else:
        verdict = f"{atoms} {_of_one_rule(facts)}"
    if any(run.has_unstable_state for run in facts.runs):
        return f"{verdict} Restricted Hartree-Fock theory fails on this path."
    return verdict


def _is_judged_by_its_vibrations(facts: Facts) -> bool:
    """Whether this is one Car-Parrinello run at physical masses, against which p_E has nothing to say."""
    run, *others = facts.runs
    return bool(run.measures) and not (others or facts.obstacle or run.largest_pe >= SLIGHT_PE)


def _of_vibrations(run: RunFacts) -> str:
    assert run.measures
    return (
        f"{inertia.of_one_run(run.measures)} Mean p_E is {significant(run.mean_pe)}, but does not show this."
    )


def _on_chance(facts: Facts) -> str:
    """Returns a sentence to add if another start or another seed would give another path."""
    scenario = facts.scenario
    if not has_thermostat(scenario):
        return " This is one chaotic run." if facts.is_chaotic else ""
    reached = facts.runs[0].mean_temperature
    if len(facts.runs) == 2 or reached is None:
        return " This is one draw of the thermostat's noise."
    unit = " K" if scenario.physical_mass else ""
    return (
        f" The mean temperature is {significant(reached)}{unit}, in a bath at {scenario.temperature:g}{unit}."
    )


def _of_finished_runs(facts: Facts) -> str:
    if facts.missed_crossing:
        return _untested(facts, facts.missed_crossing) + _beyond_the_table(facts)
    if len(facts.runs) == 2:
        return _of_both_rules(facts)
    if facts.ending:
        return outcomes.of_one_run(facts, facts.ending) + _reservation(facts)
    if facts.scenario.solver.method.stays_in_ground_state:
        reference = "The reference: an eigen-solve at every step puts the electrons in the ground state."
        return reference + _reservation(facts)
    return _of_one_rule(facts)


def _beyond_the_table(facts: Facts) -> str:
    """Returns the reservation for a run on a table, whose guessed wall may be what held the nuclei back."""
    return _reservation(facts) if facts.scenario.definition.curves else ""


def _reservation(facts: Facts) -> str:
    """Returns a sentence to add to an outcome that the warnings cast doubt on, and else nothing."""
    if facts.is_in_doubt:
        return " But this run cannot be relied on."
    if facts.obstacle in (Obstacle.HEATING, Obstacle.GAP_CLOSES):
        return f" But {facts.obstacle.value}."
    return ""


def _untested(facts: Facts, crossing: Crossing) -> str:
    where = _crossing_text(facts.scenario.definition, crossing)
    if crossing.is_allowed:
        reason = f"The nucleus has not reached {where}"
    elif has_thermostat(facts.scenario):  # A bath has no highest energy, but a high one is rare.
        reason = f"The nucleus is too cold to reach {where}"
    else:
        reason = f"The nucleus has too little energy to reach {where}"
    pe = significant(max(run.mean_pe for run in facts.runs))
    bound = "at most " if len(facts.runs) == 2 else ""
    return f"{reason}, so the electrons are not put to the test: mean p_E is {bound}{pe}."


def _crossing_text(model: Model, crossing: Crossing) -> str:
    name = model.coordinates[0] if model.system and model.dimensions == 1 else "X"
    decimals = 2 if model.intersection_parameters else 1  # A point that was searched for is less exact.
    point = np.round(crossing.x, decimals) + 0.0  # Adding zero turns -0 into 0.
    unit = model.units.length if model.system else ""
    return f"the crossing at {name} = {point_text(point)} {unit}".strip()


def _of_one_rule(facts: Facts) -> str:
    """Says how well a single run keeps to the ground state."""
    (run,) = facts.runs
    pe = significant(run.mean_pe)
    if facts.is_in_doubt:
        return f"Mean p_E comes out as {pe}, but this run cannot be relied on."
    if run.mean_pe >= LARGE_PE:
        return f"The electrons leave the ground state: mean p_E is {pe}."
    if run.final_pe >= LARGE_PE:
        final = significant(run.final_pe)
        return f"The electrons leave the ground state: mean p_E is {pe}, and p_E ends at {final}."
    if facts.obstacle:
        return f"Mean p_E comes out as {pe}, but {facts.obstacle.value}."
    if run.mean_pe >= SLIGHT_PE:
        return f"The electrons partly leave the ground state: mean p_E is {pe}."
    if run.largest_pe >= LARGE_PE:
        peak = significant(run.largest_pe)
        return f"The electrons leave the ground state only briefly: mean p_E is {pe}, and its peak {peak}."
    return f"The electrons keep to the ground state: mean p_E is {pe}.{_effort(run, facts.closest_pass)}"


def _effort(run: RunFacts, distance: float | None) -> str:
    """Returns a sentence on what the adaptive mass did to keep the electrons there, if it did much."""
    rise = run.largest_mass / run.least_mass
    if not rise >= _NOTABLE_RISE:
        return ""
    rises = f"M rises {significant(rise)}-fold"
    if distance is None:
        return f" To keep them there, {rises}."
    if distance == 0:
        return f" The nucleus passes the crossing, and {rises}."
    return f" The nucleus passes within {_rounded_up(distance):g} of the crossing, and {rises}."


def _rounded_up(value: float) -> float:
    """Returns the next number with one significant digit, so that "within" it stays true."""
    unit = 10.0 ** math.floor(math.log10(value))
    return rounded(math.ceil(value / unit) * unit, 1)


def _of_both_rules(facts: Facts) -> str:
    adaptive, uniform = facts.runs
    largest_mass = max(run.largest_mass for run in facts.runs)
    least_mass = min(run.least_mass for run in facts.runs)
    if largest_mass < _SAME_MASS * least_mass and not facts.obstacle:
        return "The two rules tie: the adaptive mass never leaves its floor, so both runs are the same."
    # The check says how far p_E moves with the step, and a lead may outlast that.
    obstacle = ""
    if facts.obstacle and facts.obstacle is not Obstacle.FINER_STEP:
        obstacle = facts.obstacle.value
    return comparison(_score(adaptive), _score(uniform), obstacle=obstacle)


def _score(run: RunFacts) -> Score:
    return Score(pe=run.mean_pe, finer_pe=run.finer_mean_pe, steps=run.steps)


def _of_ensembles(facts: Facts) -> str:
    """Returns the sentences where each run has an ensemble of other starts around it."""
    ensembles = [run.ensemble for run in facts.runs if run.ensemble]
    stops = [_stops(ensemble) for ensemble in ensembles if ensemble.stopped]
    if not all(ensemble.completed for ensemble in ensembles):
        return " ".join(stops)
    if facts.ending and facts.scenario.definition.states > 1:
        outcome = outcomes.of_ensemble(facts.scenario, facts.ending, len(ensembles[0].completed))
        return " ".join([outcome + _reservation(facts), *stops])

    medians = ", ".join(f"{run.label.lower()} {significant(run.mean_pe)}" for run in facts.runs)
    numbers = f"Median mean p_E of {len(ensembles[0].rows)} {starts_name(facts.scenario)}: {medians}."
    if len(facts.runs) == 2:
        return " ".join([_of_both_rules(facts), numbers, *stops])
    if (reactions := facts.runs[0].reactions) is not None:
        starts = f"{len(ensembles[0].completed)} {starts_name(facts.scenario)}"
        outcome = f"Bonds break or form in {reactions or 'none'} of {starts}."
        numbers = outcome if facts.scenario.solver.method.stays_in_ground_state else f"{outcome} {numbers}"
    return " ".join([numbers + _reservation(facts), *stops])


def _stops(ensemble: Group) -> str:
    name = ensemble.labels[0].lower()
    if not ensemble.completed:
        return f"Every {name} run stopped early."
    if ensemble.stopped == 1:
        return f"1 {name} run stopped early and is left out."
    return f"{ensemble.stopped} {name} runs stopped early and are left out."


def exact_headline(scene: Scene, states: SolvedStates) -> str:
    """Returns the sentences that set the exact states beside the ergodic limit."""
    values = states.observables[scene.observable]
    mean = f"{significant(values.mean(), 3)} ± {significant(values.std(), 1)}"
    verdict = (
        f"At M = {states.mass:g} the exact mean of {pretty(scene.observable)} is {mean}, "
        f"and the {limit_name(scene.scenario)} is {significant(shown_limit(scene), 3)}. "
        f"These states lie {percent(states.lower_share.mean())} on the lower surface."
    )
    return f"{verdict} But they cannot be relied on." if states.cautions else verdict
