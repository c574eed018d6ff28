"""The study over the published models: on which of them does adaptive mass pay?"""

from __future__ import annotations

import math

from mdapp.description.studies.library import EPSILON, GAMMA, LibraryStudy
from mdapp.inputs.display import cell_text
from mdapp.scenario.links.keys import MODE
from mdapp.scenario.links.query import query_of
from mdapp.scenario.links.writing import state_of
from mdapp.service.computations import Answer, Computations
from mdapp.studies import library
from mdapp.studies.ensembles import is_completed
from mdapp.studies.library import Outcome
from mdapp.views.axes import log_axis
from mdapp.views.inks import OTHERS
from mdapp.views.panels import Panel, panel
from mdapp.views.traces import guide, marks
from mdapp.web.content import Content, table
from mdapp.web.controls import Prose, number
from mdapp.web.pages.studies.controls import Controls
from mdapp.web.winner import TIE, factor_text

_ABOUT = (
    "Each published model starts in its ground state, with the energy of its usual start. It runs once with "
    "adaptive mass, and once with the uniform mass that takes as many steps."
)
_SUMMARY = "For each model, how many times lower mean p_E is with adaptive mass. The table has the numbers."
_SYMBOLS = ("diamond", "triangle-down", "x")
_GAINS_IN_VIEW = (0.5, 2)  # The axis covers these at least.


def controls(study: LibraryStudy) -> Controls:
    return Controls([number(EPSILON, study.epsilon), number(GAMMA, study.gamma), Prose(_ABOUT)], more=[])


def show(study: LibraryStudy, computations: Computations, content: Content) -> Answer:
    adaptive_points = study.plan()
    adaptive = computations.study(adaptive_points, members=1, asked=True)
    uniform = Answer([], adaptive.done)
    uniform_points = library.uniform_points(adaptive_points, adaptive.value) if adaptive.done else []
    if uniform_points:
        uniform = computations.study(uniform_points, members=1, asked=True)

    outcomes = library.outcomes(adaptive.value, uniform.value)
    content.panels = [_panel(outcomes)]
    content.table = table(
        "Mean p_E at equal steps",
        headers=["model", "steps", "adaptive", "uniform", "uniform over adaptive"],
        rows=[_row(outcome) for outcome in outcomes],
        links=[_link(outcome) for outcome in outcomes],
    )
    if uniform.done:
        content.headline = _conclusion(outcomes)
    return Answer(adaptive.value + uniform.value, uniform.done)


def _link(outcome: Outcome) -> str:
    """Returns the link that opens both of a model's runs in the explorer."""
    return "?" + query_of(state_of(outcome.adaptive["scenario"]) | {MODE.name: "both"})


def _row(outcome: Outcome) -> list[str]:
    uniform_pe = outcome.uniform["mean_pe"] if outcome.uniform else None
    return [
        outcome.title,
        cell_text(float(outcome.adaptive["steps"]), 2),
        cell_text(outcome.adaptive["mean_pe"], 2),
        cell_text(uniform_pe, 2),
        _gain_text(outcome),
    ]


def _gain_text(outcome: Outcome) -> str:
    """Returns the gain, or why there is none."""
    if outcome.gain:
        return factor_text(outcome.gain)
    if outcome.uniform:
        return "in doubt"
    if is_completed(outcome.adaptive):  # The uniform run is still to come.
        return "–"
    return outcome.adaptive["status"]


def _panel(outcomes: list[Outcome]) -> Panel:
    judged = [(outcome, outcome.gain) for outcome in outcomes if outcome.gain]
    excitations = [outcome.adaptive["mean_pe"] for outcome, _ in judged]
    gains = [gain for _, gain in judged]
    x = log_axis("mean p<sub>E</sub> with adaptive mass", [excitations], decades=math.inf)
    y = log_axis("uniform over adaptive", [gains, _GAINS_IN_VIEW], decades=math.inf)

    traces = [guide([10**end for end in x["range"]], [1, 1], "a tie")]
    for k, (outcome, gain) in enumerate(judged):
        # There are more models than inks, so each round of the inks has its own symbol.
        round_of_inks, ink = divmod(k, len(OTHERS))
        symbol = _SYMBOLS[round_of_inks % len(_SYMBOLS)]
        links = [_link(outcome)]
        traces.append(
            marks([excitations[k]], [gain], OTHERS[ink], outcome.title, symbol=symbol, size=12, links=links)
        )
    return panel("gain", "The gain of adaptive mass", _SUMMARY, x=x, y=y, traces=traces)


def _conclusion(outcomes: list[Outcome]) -> str:
    by_gain = sorted((outcome.gain, outcome.title) for outcome in outcomes if outcome.gain)
    if not by_gain:
        return "No pair of runs can be relied on; try a larger ε or a smaller γ."
    wins = [title for gain, title in by_gain if gain > TIE]
    losses = [title for gain, title in by_gain if gain < 1 / TIE]

    text = f"At equal steps adaptive mass pays on {len(wins)} of {len(by_gain)} models"
    if wins:
        best_gain, best_title = by_gain[-1]
        text += f", most on {best_title}: mean p_E is {factor_text(best_gain)} times lower"
    if losses:
        text += f". It loses on {len(losses)}, most on {losses[0]}."
    else:
        text += ". It loses on none."
    if unjudged := len(outcomes) - len(by_gain):
        text += f" That leaves out {unjudged} with a run that cannot be relied on."
    return text
