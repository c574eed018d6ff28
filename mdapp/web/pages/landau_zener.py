"""The Landau-Zener page: one passage, its formula, and the epsilon that follows from it."""

from __future__ import annotations

import numpy as np

from mdapp.analysis import landau_zener
from mdapp.inputs.specs import Number
from mdapp.scenario.links.state import State, read
from mdapp.service.computations import Computations
from mdapp.views.base import axis, fitted_axis, line, log_axis, marks, packed, panel, quantised
from mdapp.views.inks import OTHERS
from mdapp.web.content import Content
from mdapp.web.contract import Frames, Playback
from mdapp.web.controls import Heading, Prose, number
from mdapp.web.page import Page

INPUTS = (
    Number("lz.delta", "δ", "Half the gap at the crossing", 0.1, (0.01, 0.5), (1e-4, 1)),
    Number("lz.speed", "P", "Speed through the crossing", 1.0, (0.2, 4), (0.1, 100)),
    Number(
        "lz.mass",
        "M",
        "Mass ratio: a larger one gives the electrons more time to follow",
        1600.0,
        (10, 1e6),
        (1, 1e6),
        log=True,
    ),
)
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


def _playback(passage: landau_zener.Passage, delta: float, speed: float) -> Playback:
    t, first, excited, coherence = passage
    upper, duration = np.hypot(speed * t, delta), float(t[-1] - t[0])
    frames: Frames = {
        "label": "Electrons",
        "ink": OTHERS[0],
        "smooth": len(t),
        "t": packed(t - t[0]),
        "x": quantised(t),
        "y": quantised((2 * excited - 1) * upper),
        "logPe": quantised(np.log10(np.maximum(excited, 1e-20))),
        "logMass": None,
        "state": [quantised(part, "u1") for part in (coherence, 2 * first - 1)],
        "ground": [quantised(-part / upper, "u1") for part in (np.full(len(t), delta), speed * t)],
    }
    return Playback(
        start=t[0],
        stop=t[-1],
        scale=1.0,
        unit="",
        pace=duration / 8,
        map="crossing",
        dial=True,
        atoms=None,
        reach=[t[0], t[-1]],
        runs=[frames],
    )


def show(state: State, computations: Computations, content: Content) -> None:
    delta, speed, _ = values = [read(state, spec) for spec in INPUTS]
    content.sections = {
        "numbers": [number(spec, value) for spec, value in zip(INPUTS, values, strict=True)],
        "about": [Heading("From the formula to ε"), Prose(_EXPLANATION)],
    }
    t, first, excited, _ = passage = landau_zener.passage(*values)
    formula, epsilon = landau_zener.probability(*values), landau_zener.matching_epsilon(*values)
    content.headline = (
        f"The run ends with {excited[-1]:.4f} in the upper state, and the formula gives {formula:.4f}. "
        f"The adaptive rule would pick this mass at ε = {epsilon:.3g}."
    )
    time = axis("time t", t[0], t[-1], cursor=True)
    populations = [
        line(t, first, OTHERS[1], "in φ₁, where it starts"),
        line(t, 1 - first, OTHERS[2], "in φ₂"),
        line(t, excited, OTHERS[0], "on the upper level", width=2.5),
        line(time["range"], [formula] * 2, "text", "the formula", width=1, dash="dash"),
    ]
    upper = np.hypot(speed * t, delta)
    levels = [
        line(t, -upper, "faint", "lower level λ₀", width=5),
        line(t, upper, "muted", "upper level λ₁", width=2),
        line(t, speed * t, OTHERS[1], "φ₁ uncoupled", dash="dot"),
        line(t, -speed * t, OTHERS[2], "φ₂ uncoupled", dash="dot"),
    ]
    tolerances = np.geomspace(min(0.02, epsilon), max(30, epsilon), 200)
    law = [
        line(tolerances, np.exp(-np.pi / (4 * tolerances)), "text", "exp(−π/4ε)", marked=False),
        marks([epsilon], [formula], "alert", "this passage", "diamond", 12),
    ]
    content.explanation = _ABOUT_THE_NUMBERS
    content.playback = _playback(passage, delta, speed)
    content.arrangement = "lead"
    content.panels = [
        panel(
            "populations", "Populations", content.headline, time, axis("population", -0.03, 1.03), populations
        ),
        panel(
            "crossing",
            "The avoided crossing",
            f"The two levels come within {2 * delta:g} of each other at t = 0.",
            axis("time t", t[0], t[-1]),
            fitted_axis("energy", [upper, -upper]),
            levels,
        ),
        panel(
            "tolerance",
            "What ε promises",
            f"The jump probability against ε. At ε = {epsilon:.3g} it is {formula:.3g}.",
            log_axis("ε", [tolerances]),
            log_axis("jump probability", [[1e-5, 1, formula]]),
            law,
        ),
    ]


PAGE = Page(path="landau-zener", title="Landau-Zener", show=show, keys=("lz.",), position=2)
