"""The claims about work and accuracy in one dimension: Figures 6 to 8."""

from __future__ import annotations

import numpy as np

from mdapp.studies.paper.figures import METHODS, RULES
from mdapp.studies.paper.judging import TIES, Outcome, Part, by_both_means, claim, is_less, least, ratio_text
from mdapp.studies.paper.runs import Panel, extended, figure_rows, only_panel, panels_of
from mdapp.studies.points import Runner
from mdapp.studies.work import accuracy_at, work_for

# These are numbers of steps.
_LOW_WORK = 2e4
_HIGH_WORK = 1e7

_AT_THREE_WORKS = f"least mean p_E at 1e4, 1e5 and 1e6 steps, δ = 0.1; {TIES}"


def _panels(run: Runner) -> list[Panel]:
    """Returns Figure 6 for each gap, carried on until uniform mass resolves even the smallest."""
    rows = extended(run, figure_rows(run, "6"), works=[_HIGH_WORK / 3, _HIGH_WORK], members=1)
    return list(panels_of(rows).values())


@claim(
    where="Fig. 6",
    says="In 1D Car-Parrinello needs less work than Ehrenfest for a given accuracy",
    test=f"fewer steps to mean p_E = 1e-3 and 1e-5, for each δ and rule; {TIES}",
)
@by_both_means
def car_parrinello_is_cheaper(run: Runner, mean: str) -> Outcome:
    panels = _panels(run)
    texts = []
    all_ratios = []
    for rule in RULES:
        ratios = []
        for panel in panels:
            for mean_pe in (1e-3, 1e-5):
                ehrenfest = work_for(panel[f"Ehrenfest, {rule}"], mean_pe, mean)
                car_parrinello = work_for(panel[f"Car-Parrinello, {rule}"], mean_pe, mean)
                ratios.append(ehrenfest / car_parrinello)
        texts.append(f"{ratio_text(np.min(ratios))} to {ratio_text(np.max(ratios))} with {rule} mass")
        all_ratios += ratios
    return Outcome(
        measured="steps Ehrenfest/CP " + ", ".join(texts),
        parts=[is_less(1, ratio) for ratio in all_ratios],
        numbers=all_ratios,
    )


@claim(
    where="Fig. 6",
    says="In 1D adaptive mass is more efficient at low work, and uniform somewhat more at very high work",
    test=f"lower mean p_E at 2e4 and at 1e7 steps, for each method and δ = 0.2, 0.1, 0.025; {TIES}",
)
@by_both_means
def crossover(run: Runner, mean: str) -> Outcome:
    panels = _panels(run)

    def uniform_over_adaptive(panel: Panel, method: str, steps: float) -> float:
        uniform = accuracy_at(panel[f"{method}, uniform"], steps, mean)
        adaptive = accuracy_at(panel[f"{method}, adaptive"], steps, mean)
        return uniform / adaptive

    at_low_work = []
    at_high_work = []
    texts = []
    for method in METHODS:
        at_low_work += [uniform_over_adaptive(panel, method, _LOW_WORK) for panel in panels]
        ratios = [uniform_over_adaptive(panel, method, _HIGH_WORK) for panel in panels]
        at_high_work += ratios
        texts.append(f"{', '.join(map(ratio_text, ratios))} for {method}")

    low_text = f"p_E uniform/adaptive {ratio_text(np.min(at_low_work))} or more at low work"
    adaptive_wins = [is_less(1, ratio) for ratio in at_low_work]
    uniform_wins = [is_less(ratio, 1) for ratio in at_high_work]
    return Outcome(
        measured=f"{low_text}; at high work {' and '.join(texts)}",
        parts=adaptive_wins + uniform_wins,
        numbers=[min(at_low_work), *at_high_work],
    )


@claim(where="Fig. 7", says="γ = 4 is better than 2 and 6 for Ehrenfest", test=_AT_THREE_WORKS)
@by_both_means
def gamma_4_for_ehrenfest(run: Runner, mean: str) -> Outcome:
    return _is_best("γ = 4", only_panel(run, "7"), mean)


@claim(
    where="§2", says="γ = 2 is the optimum for Car-Parrinello", test=f"of γ = 1, 2 and 3, {_AT_THREE_WORKS}"
)
@by_both_means
def gamma_2_for_car_parrinello(run: Runner, mean: str) -> Outcome:
    return _is_best("γ = 2", only_panel(run, "8"), mean)


@claim(where="Fig. 8", says="γ = 1 is best for Car-Parrinello", test=f"of γ = 1, 2 and 3, {_AT_THREE_WORKS}")
@by_both_means
def gamma_1_for_car_parrinello(run: Runner, mean: str) -> Outcome:
    return _is_best("γ = 1", only_panel(run, "8"), mean)


def _is_best(claimed: str, panel: Panel, mean: str) -> Outcome:
    """Returns an outcome with a part for each of three works: whether the claimed series is lowest."""
    texts = []
    parts: list[Part] = []
    for steps in (1e4, 1e5, 1e6):
        accuracies = {series: accuracy_at(curve, steps, mean) for series, curve in panel.items()}
        outcome = least(accuracies, claimed)
        texts.append(outcome.measured)
        parts += outcome.parts
    return Outcome("best " + "; ".join(texts), parts)
