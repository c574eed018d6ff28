"""The Landau-Zener page: one passage, its formula, and the epsilon that follows from it."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mdapp.analysis.landau_zener import Passage, matching_epsilon_with_floor, probability
from mdapp.arrays import Array
from mdapp.description.landau_zener import DELTA, LANDAU_ZENER, MASS, SPEED, LandauZener
from mdapp.exports import scripts
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import Row
from mdapp.views.axes import axis, fitted_axis, log_axis
from mdapp.views.inks import OTHERS
from mdapp.views.motion import Frames, Playback
from mdapp.views.panels import Panel, panel
from mdapp.views.traces import dash_of, guide, line, marks
from mdapp.web.content import Content, Sections
from mdapp.web.controls import Heading, Prose, number
from mdapp.web.page import Page
from mdapp.web.wording import significant

_EXPLANATION = r"""
A nucleus passes the crossing at constant speed:

$$\frac{i\dot\phi}{\sqrt M} = \begin{pmatrix} Pt & \delta \\ \delta & -Pt \end{pmatrix}\phi$$

It jumps the gap with probability

$$p = e^{-\pi\delta^2\sqrt M/P}.$$

The adaptive rule with $\gamma = 4$ picks $\sqrt M = P/(4\delta^2\epsilon)$ there, which gives

$$p = e^{-\pi/(4\epsilon)}$$

whatever $\delta$ and $P$ are. That is why one $\epsilon$ can serve every problem.
Where $P < 4\delta^2$ the rule keeps to its floor, $\sqrt M = 1/\epsilon$, and $p$ is smaller still.
"""
_ABOUT_THE_NUMBERS = (
    "The first two numbers are the share of the electrons that jumps the gap, as computed and by Landau and "
    "Zener's formula. The last is the tolerance at which the adaptive rule would choose this mass here."
)

_PLAY_SECONDS = 8
_LEAST_EXCITATION = 1e-20  # This keeps its logarithm finite.
_USUAL_TOLERANCES = (0.02, 30)
_LEAST_PROBABILITY = 1e-5  # The axis reaches down to this at least.
_CURVE_POINTS = 200
_AGREEMENT = 0.1  # The run and the formula agree if they are within this share of each other.
_LEAST_WITH_FOUR_DECIMALS = 0.01


class Facts(NamedTuple):
    """All that the verdict says."""

    run: float  # This is the share that the run leaves on the upper level.
    formula: float
    epsilon: float


def controls(page: LandauZener) -> Sections:
    return {
        "numbers": [number(DELTA, page.delta), number(SPEED, page.speed), number(MASS, page.mass)],
        "about": [Heading("From the formula to ε"), Prose(_EXPLANATION)],
    }


def show(page: LandauZener, _: Computations, content: Content) -> None:
    passage = page.passage()
    facts = Facts(
        run=float(passage.excited[-1]),
        formula=probability(page.delta, page.speed, page.mass),
        epsilon=matching_epsilon_with_floor(page.delta, page.speed, page.mass),
    )
    content.headline = _headline(facts)
    content.explanation = _ABOUT_THE_NUMBERS
    content.playback = _playback(page, passage)
    content.arrangement = "lead"
    content.panels = [
        _populations(passage, facts.formula, summary=content.headline),
        _crossing(page, passage.t),
        _promise(facts),
    ]
    content.downloads.append("script.py")
    content.offer_rows(_rows(passage, facts.formula))


def _headline(facts: Facts) -> str:
    sentences = [
        f"The run ends with {_probability_text(facts.run)} in the upper state, "
        f"and the formula gives {_probability_text(facts.formula)}."
    ]
    if not math.isclose(facts.run, facts.formula, rel_tol=_AGREEMENT):
        sentences.append("They differ because the formula is for an endless run.")
    sentences.append(f"The adaptive rule would pick this mass at ε = {significant(facts.epsilon, 3)}.")
    return " ".join(sentences)


def _probability_text(value: float) -> str:
    """Returns a probability with at least three significant digits."""
    if value < sys.float_info.min:
        return "less than 1e-300"
    if value < _LEAST_WITH_FOUR_DECIMALS:
        return significant(value, 3)
    return f"{value:.4f}"


def _rows(passage: Passage, formula: float) -> Iterator[Row]:
    """Yields the rows of study.csv: one for each time."""
    for t, first, excited in np.column_stack([passage.t, passage.first, passage.excited]).tolist():
        yield {
            "t": t,
            "diabatic 0": first,
            "diabatic 1": 1 - first,
            "upper level": excited,
            "formula": formula,
        }


def script(page: LandauZener, _: Computations) -> str:
    return scripts.of_passage(page)


def _upper_level(page: LandauZener, t: Array) -> Array:
    """Returns the upper level at these times. The lower one is its negative."""
    return np.hypot(page.speed * t, page.delta)


def _populations(passage: Passage, formula: float, summary: str) -> Panel:
    t = passage.t
    time = axis("time t", t[0], t[-1], cursor=True)
    traces = [
        line(t, passage.first, OTHERS[1], "in φ₁, where it starts"),
        line(t, 1 - passage.first, OTHERS[2], "in φ₂", dash=dash_of(1)),
        line(t, passage.excited, OTHERS[0], "on the upper level", width=2.5),
        guide(time["range"], [formula, formula], "the formula"),
    ]
    population = axis("population", -0.03, 1.03)
    return panel("populations", "Populations", summary, x=time, y=population, traces=traces)


def _crossing(page: LandauZener, t: Array) -> Panel:
    upper = _upper_level(page, t)
    return panel(
        "crossing",
        "The avoided crossing",
        f"The two levels come within {2 * page.delta:g} of each other at t = 0.",
        x=axis("time t", t[0], t[-1]),
        y=fitted_axis("energy", [upper, -upper]),
        traces=[
            line(t, -upper, "faint", "lower level λ₀", width=5),
            line(t, upper, "muted", "upper level λ₁", width=2),
            line(t, page.speed * t, OTHERS[1], "φ₁ uncoupled", dash="dot"),
            line(t, -page.speed * t, OTHERS[2], "φ₂ uncoupled", dash="dashdot"),
        ],
    )


def _promise(facts: Facts) -> Panel:
    """Returns the jump probability against the tolerance, with this passage marked."""
    _, formula, epsilon = facts
    least, most = _USUAL_TOLERANCES
    marked = f"This passage has ε = {significant(epsilon, 3)}, and {_probability_text(formula)}."
    tolerances = np.geomspace(min(least, epsilon), max(most, epsilon), _CURVE_POINTS)
    return panel(
        "tolerance",
        "What ε promises",
        f"The jump probability against ε. {marked}",
        x=log_axis("ε", [tolerances]),
        y=log_axis("jump probability", [[_LEAST_PROBABILITY, 1, formula]]),
        traces=[
            line(tolerances, np.exp(-np.pi / (4 * tolerances)), "text", "exp(−π/4ε)"),
            marks([epsilon], [formula], "alert", "this passage", symbol="diamond", size=12),
        ],
    )


def _playback(page: LandauZener, passage: Passage) -> Playback:
    t = passage.t
    upper = _upper_level(page, t)
    frames = Frames(
        label="Electrons",
        ink=OTHERS[0],
        smooth=len(t),
        t=t - t[0],
        x=t,
        y=(2 * passage.excited - 1) * upper,  # This is the electrons' mean energy.
        logPe=np.log10(np.maximum(passage.excited, _LEAST_EXCITATION)),
        logMass=None,
        state=[passage.coherence, 2 * passage.first - 1],
        ground=[-page.delta / upper, -page.speed * t / upper],
    )
    return Playback(
        start=t[0],
        stop=t[-1],
        scale=1.0,
        unit="",
        pace=float(t[-1] - t[0]) / _PLAY_SECONDS,
        map="crossing",
        dial=True,
        atoms=None,
        reach=[t[0], t[-1]],
        runs=[frames],
    )


PAGE = Page(
    title="Landau-Zener", reader=LANDAU_ZENER, controls=controls, show=show, script=script, position=2
)
