"""The Landau-Zener page: one passage, its formula, and the epsilon that follows from it."""

from __future__ import annotations

import numpy as np

from mdapp.analysis.landau_zener import Passage, matching_epsilon, probability
from mdapp.arrays import Array
from mdapp.description.landau_zener import DELTA, LANDAU_ZENER, MASS, SPEED, LandauZener
from mdapp.exports import scripts
from mdapp.service.computations import Computations
from mdapp.views.axes import axis, fitted_axis, log_axis
from mdapp.views.inks import OTHERS
from mdapp.views.motion import Frames, Playback
from mdapp.views.panels import Panel, panel
from mdapp.views.traces import dash_of, guide, line, marks
from mdapp.web.content import Content, Sections
from mdapp.web.controls import Heading, Prose, number
from mdapp.web.page import Page

_EXPLANATION = r"""
A nucleus passes the crossing at constant speed:

$$\frac{i\dot\phi}{\sqrt M} = \begin{pmatrix} Pt & \delta \\ \delta & -Pt \end{pmatrix}\phi$$

It jumps the gap with probability

$$p = e^{-\pi\delta^2\sqrt M/P}.$$

The adaptive rule with $\gamma = 4$ picks $\sqrt M = P/(4\delta^2\epsilon)$ there, which gives

$$p = e^{-\pi/(4\epsilon)}$$

whatever $\delta$ and $P$ are. That is why one $\epsilon$ can serve every problem.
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


def controls(page: LandauZener) -> Sections:
    return {
        "numbers": [number(DELTA, page.delta), number(SPEED, page.speed), number(MASS, page.mass)],
        "about": [Heading("From the formula to ε"), Prose(_EXPLANATION)],
    }


def show(page: LandauZener, _: Computations, content: Content) -> None:
    passage = page.passage()
    formula = probability(page.delta, page.speed, page.mass)
    epsilon = matching_epsilon(page.delta, page.speed, page.mass)
    content.headline = (
        f"The run ends with {passage.excited[-1]:.4f} in the upper state, "
        f"and the formula gives {formula:.4f}. "
        f"The adaptive rule would pick this mass at ε = {epsilon:.3g}."
    )
    content.explanation = _ABOUT_THE_NUMBERS
    content.playback = _playback(page, passage)
    content.arrangement = "lead"
    content.panels = [
        _populations(passage, formula, summary=content.headline),
        _crossing(page, passage.t),
        _promise(epsilon, formula),
    ]
    content.downloads.append("script.py")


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


def _promise(epsilon: float, formula: float) -> Panel:
    """Returns the jump probability against the tolerance, with this passage marked."""
    least, most = _USUAL_TOLERANCES
    tolerances = np.geomspace(min(least, epsilon), max(most, epsilon), _CURVE_POINTS)
    return panel(
        "tolerance",
        "What ε promises",
        f"The jump probability against ε. At ε = {epsilon:.3g} it is {formula:.3g}.",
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
