"""The study over the published models: on which of them does adaptive mass pay?"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from mdapp.inputs.display import cell_text
from mdapp.scenario import Scenario, fields
from mdapp.scenario.links.state import query_of, state_of
from mdapp.service.computations import Answer, Computations
from mdapp.studies import library
from mdapp.studies.library import Outcome
from mdapp.views.base import line, log_axis, marks, panel
from mdapp.views.inks import OTHERS
from mdapp.web.content import Content, table
from mdapp.web.contract import Panel
from mdapp.web.controls import Prose
from mdapp.web.pages.studies.inputs import Inputs
from mdapp.web.verdict import TIE, factor_text

_EPSILON = replace(fields.EPSILON, name="s.epsilon", default=0.128, slider=(0.016, 0.512))
_GAMMA = replace(fields.GAMMA, name="s.gamma", default=2, slider=(1, 4))
_ABOUT = (
    "Each published model starts in its ground state, with the energy of its usual start. It runs once with "
    "adaptive mass, and once with the uniform mass that takes as many steps."
)
_SYMBOLS = ("diamond", "triangle-down", "x")
_adaptive_points = lru_cache(maxsize=8)(library.adaptive_points)  # the page asks again with every poll


def show(
    inputs: Inputs, scenario: Scenario, members: int, computations: Computations, content: Content
) -> Answer:
    points = _adaptive_points(inputs.number(_EPSILON), inputs.number(_GAMMA))
    content.sections = {"editor": [], "method": [*inputs.items[1:], Prose(_ABOUT)]}
    first = answer = computations.study(points, 1, asked=True)
    if first.done and (matched := library.uniform_points(points, first.value)):
        second = computations.study(matched, 1, asked=True)
        answer = Answer(first.value + second.value, second.done)
    found = library.outcomes(first.value, answer.value[len(first.value) :])
    content.panels = [_panel([each for each in found if each.gain])]
    content.table = table(
        "Mean p_E at equal steps",
        ["model", "steps", "adaptive", "uniform", "uniform over adaptive"],
        [_row(each) for each in found],
        [_link(each) for each in found],
    )
    content.headline = _conclusion(found) if answer.done else ""
    return answer


def _link(outcome: Outcome) -> str:
    return "?" + query_of(state_of(outcome.adaptive["scenario"]) | {"mode": "both"})


def _row(outcome: Outcome) -> list[str]:
    title, adaptive, uniform = outcome
    doubt = "in doubt" if uniform else "–" if adaptive["status"] == "completed" else adaptive["status"]
    numbers = float(adaptive["steps"]), adaptive["mean_pe"], uniform and uniform["mean_pe"]
    return [
        title,
        *(cell_text(each, 2) for each in numbers),
        factor_text(outcome.gain) if outcome.gain else doubt,
    ]


def _panel(judged: list[Outcome]) -> Panel:
    adaptive = [each.adaptive["mean_pe"] for each in judged]
    gains = [each.gain or 1 for each in judged]
    x, y = (
        log_axis("mean p<sub>E</sub> with adaptive mass", [adaptive]),
        log_axis("uniform over adaptive", [gains, 0.5, 2]),
    )
    traces = [line([10**end for end in x["range"]], [1, 1], "text", "a tie", width=1, dash="dash")]
    for k, each in enumerate(judged):
        ink = OTHERS[k % len(OTHERS)]
        symbol = _SYMBOLS[k // len(OTHERS) % len(_SYMBOLS)]
        traces.append(marks([adaptive[k]], [gains[k]], ink, each.title, symbol, 12, links=[_link(each)]))
    summary = (
        "For each model, how many times lower mean p_E is with adaptive mass. The table has the numbers."
    )
    return panel("gain", "The gain of adaptive mass", summary, x, y, traces)


def _conclusion(found: list[Outcome]) -> str:
    judged = sorted((each.gain, each.title) for each in found if each.gain)
    if not judged:
        return "No pair of runs can be relied on; try a larger ε or a smaller γ."
    wins, losses = sum(gain > TIE for gain, _ in judged), [title for gain, title in judged if gain < 1 / TIE]
    text = f"At equal steps adaptive mass pays on {wins} of {len(judged)} models"
    text += (
        f", most on {judged[-1][1]}: mean p_E is {factor_text(judged[-1][0])} times lower." if wins else "."
    )
    return text + (f" It loses on {len(losses)}, most on {losses[0]}." if losses else " It loses on none.")
