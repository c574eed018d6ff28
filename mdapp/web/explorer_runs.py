"""Asks for the explorer's own runs: one, or one for each mass rule."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from mdapp.description.explorer import Explorer, matched_mass
from mdapp.description.pins import Pin, damaged_pin
from mdapp.inputs.errors import InputError
from mdapp.runs.result import SolvedRun
from mdapp.service.computations import Computations


class Runs(NamedTuple):
    """The scenario's own runs so far. The adaptive one comes first."""

    results: list[SolvedRun]
    are_finished: bool


def solve(explorer: Explorer, computations: Computations) -> Runs:
    """Asks for the scenario's run, and for the uniform one beside it as soon as its mass is known."""
    _expect_runs(explorer, computations)
    return _solve(explorer, computations)


def pinned_run(pin: Pin, computations: Computations) -> SolvedRun | None:
    """Returns a pin's run so far, in its own units."""
    try:
        result: SolvedRun | None = computations.run(pin.scenario).value
    except InputError as error:
        raise damaged_pin(pin.key, error) from None
    return result


def _expect_runs(explorer: Explorer, computations: Computations) -> None:
    """Tells of all the page's runs, so that their cost is stated and agreed to as one."""
    runs_of_a_rule = 1 if explorer.members == 1 else 1 + explorer.members
    rules = 2 if explorer.both_rules else 1
    if explorer.both_rules and explorer.both_rules.uniform_mass:
        rules = 1
        if explorer.scenario.definition.is_free_molecule:
            computations.expect_run(explorer.uniform_run(explorer.both_rules.uniform_mass), runs_of_a_rule)
    computations.expect_run(explorer.scenario, rules * runs_of_a_rule)
    for pin in explorer.pins:
        if pin.scenario != explorer.scenario:
            try:
                computations.expect_run(pin.scenario)
            except InputError as error:
                raise damaged_pin(pin.key, error) from None


def _solve(explorer: Explorer, computations: Computations) -> Runs:
    scenario = explorer.scenario
    first = computations.run(scenario)
    answers = [first]
    if explorer.both_rules and (explorer.both_rules.uniform_mass or first.done):
        mass = explorer.both_rules.uniform_mass or matched_mass(first.value)
        answers.append(computations.run(explorer.uniform_run(mass)))
    are_finished = all(answer.done for answer in answers)

    if len(answers) == 2 and are_finished and scenario.refines_step:  # Both must have the same step.
        finest = min(answer.value.scenario.step for answer in answers)
        return _solve(replace(explorer, scenario=scenario.replace(step=finest)), computations)
    if not first.value:
        return Runs([], are_finished)
    return Runs([answer.value for answer in answers if answer.value], are_finished)
