"""The claims about uniform and adaptive mass at about equal work: Figure 5."""

from __future__ import annotations

import numpy as np

from mdapp.studies.ensembles import Group
from mdapp.studies.paper.figures import FIGURES, RULES
from mdapp.studies.paper.judging import (
    CHAOTIC_MARGIN,
    CHAOTIC_TIES,
    Outcome,
    by_both_means,
    claim,
    compared,
    joined,
    listed,
    number_text,
)
from mdapp.studies.paper.runs import ENERGY_ERRORS, ensembles, observable_errors
from mdapp.studies.points import Runner


def _uniform_and_adaptive(run: Runner) -> list[Group]:
    scenarios = [FIGURES["5"].scenario(RULES[rule]) for rule in ("uniform", "adaptive")]
    return ensembles(run, scenarios, members=16)


@claim(
    where="Fig. 5",
    says="Where M = 1600 takes 2.5e6 steps, ε = 0.032 takes 2.2e6",
    test="median of 16 within 10 %; the first number fixes our time step, so it is no test",
)
def steps(run: Runner) -> Outcome:
    uniform, adaptive = (group.median("steps") for group in _uniform_and_adaptive(run))
    return Outcome(listed([uniform, adaptive], digits=3), parts=[abs(adaptive / 2.2e6 - 1) < 0.1])


@claim(
    where="Fig. 5",
    says="At about equal work adaptive mass gives much smaller p_E",
    test="mean p_E at least 10 times smaller, medians of 16",
)
@by_both_means
def excitation(run: Runner, mean: str) -> Outcome:
    uniform, adaptive = (group.median(mean) for group in _uniform_and_adaptive(run))
    return Outcome(
        measured=f"{number_text(adaptive)} against {number_text(uniform)}",
        parts=[adaptive < uniform / 10],
        numbers=[adaptive, uniform],
    )


@claim(
    where="Fig. 5",
    says="It keeps the energy better",
    test=f"smaller error in each energy, medians of 16; {CHAOTIC_TIES}",
)
def energy(run: Runner) -> Outcome:
    uniform, adaptive = _uniform_and_adaptive(run)
    outcomes = {}
    for label, error in ENERGY_ERRORS.items():
        outcomes[label] = compared([(adaptive.median(error), uniform.median(error))], CHAOTIC_MARGIN)
    return joined(outcomes)


@claim(
    where="Fig. 5",
    says="It gives more accurate observables",
    test=f"smaller error in the mean of sin(X₁X₂), medians of 16; {CHAOTIC_TIES}",
)
def observables(run: Runner) -> Outcome:
    uniform, adaptive = (float(np.median(observable_errors(group))) for group in _uniform_and_adaptive(run))
    return compared([(adaptive, uniform)], CHAOTIC_MARGIN)
