"""The Landau-Zener page: one passage, its formula, and the epsilon that follows from it."""

from __future__ import annotations

import numpy as np

from mdapp.inputs.specs import Number
from mdapp.service.computations import Computations
from mdapp.studies import landau_zener
from mdapp.web.content import Content
from mdapp.web.controls import Heading, Prose, number
from mdapp.web.page import Page
from mdapp.web.panels.base import axis, fitted_axis, line, log_axis, marks, panel
from mdapp.web.state import State, read

INPUTS = (
    Number("lz.delta", "δ", "Half the gap at the crossing", 0.1, (0.01, 0.5), (1e-4, 1)),
    Number("lz.speed", "P", "Speed through the crossing", 1.0, (0.2, 4), (0.1, 100)),
    Number(
        "lz.mass", "M", "Mass ratio: heavier nuclei leave more time", 1600.0, (10, 1e6), (1, 1e6), log=True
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


def show(state: State, computations: Computations, content: Content) -> None:
    delta, speed, _ = values = [read(state, spec) for spec in INPUTS]
    content.sections = {
        "numbers": [number(spec, value) for spec, value in zip(INPUTS, values, strict=True)],
        "about": [Heading("From the formula to ε"), Prose(_EXPLANATION)],
    }
    t, first, excited = landau_zener.passage(*values)
    formula, epsilon = landau_zener.probability(*values), landau_zener.matching_epsilon(*values)
    content.headline = (
        f"The run ends with {excited[-1]:.4f} in the upper state, and the formula gives {formula:.4f}. "
        f"The adaptive rule would pick this mass at ε = {epsilon:.3g}."
    )
    time = axis("time t", t[0], t[-1])
    populations = [
        line(t, first, "series0", "|φ₁|²"),
        line(t, 1 - first, "series1", "|φ₂|²"),
        line(t, excited, "series2", "upper eigenstate", width=2.5),
        line(time["range"], [formula] * 2, "text", "exp(−πδ²√M/P)", width=1, dash="dash"),
    ]
    upper = np.hypot(speed * t, delta)
    levels = [
        line(t, speed * t, "faint", "±Pt", dash="dot"),
        line(t, -speed * t, "faint", dash="dot"),
        line(t, -upper, "series0", "λ₀"),
        line(t, upper, "series2", "λ₁"),
    ]
    tolerances = np.geomspace(min(0.02, epsilon), max(30, epsilon), 200)
    law = [
        line(tolerances, np.exp(-np.pi / (4 * tolerances)), "series0", "exp(−π/4ε)", marked=False),
        marks([epsilon], [formula], "alert", "this passage", "diamond", 12),
    ]
    content.arrangement = "wide-first"
    content.panels = [
        panel(
            "populations", "Populations", content.headline, time, axis("population", -0.03, 1.03), populations
        ),
        panel(
            "crossing",
            "The avoided crossing",
            f"The two levels come within {2 * delta:g} of each other at t = 0.",
            time,
            fitted_axis("energy", [upper, -upper]),
            levels,
        ),
        panel(
            "tolerance",
            "What ε promises",
            f"The jump probability against ε. At ε = {epsilon:.3g} it is {formula:.3g}.",
            log_axis("ε", [tolerances]),
            axis("jump probability", -0.05, 1.05),
            law,
        ),
    ]


PAGE = Page(path="landau-zener", title="Landau-Zener", show=show, keys=("lz.",), position=2)
