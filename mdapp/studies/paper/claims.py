"""Each quantitative claim of the paper, put to a measurement in parts with stated thresholds."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mdapp.studies.paper import cone, efficiency_1d, equal_work, random_rule, theory
from mdapp.studies.paper.judging import verdict
from mdapp.studies.points import Runner

# The claims are reported in this order. The quick ones come first.
CLAIMS = (
    theory.landau_zener_limit,
    random_rule.eigenvalues,
    efficiency_1d.car_parrinello_is_cheaper,
    efficiency_1d.crossover,
    efficiency_1d.gamma_4_for_ehrenfest,
    efficiency_1d.gamma_2_for_car_parrinello,
    efficiency_1d.gamma_1_for_car_parrinello,
    random_rule.same_excitation,
    random_rule.energy,
    theory.scaling_law,
    equal_work.steps,
    equal_work.excitation,
    equal_work.energy,
    equal_work.observables,
    cone.growth_of_work,
    cone.close_at_high_work,
    cone.range_of_mass,
    cone.independent_of_the_problem,
    cone.convergence,
)


class Finding(NamedTuple):
    """A claim with its verdict, as a line of a table."""

    where: str
    claim: str
    test: str
    measured: str
    verdict: str


def findings(run: Runner) -> Iterator[Finding]:
    """Measures each claim in turn. `run` should remember its results, as claims rest on the same runs."""
    for claim in CLAIMS:
        outcome = claim.measure(run)
        yield Finding(
            where=claim.where,
            claim=claim.says,
            test=claim.test,
            measured=outcome.measured,
            verdict=verdict(outcome.parts),
        )
