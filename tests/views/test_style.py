"""The dashboard and the figures from Python have one style."""

import json
import shutil
import subprocess

import numpy as np
import pytest

from mdapp.views import style
from mdapp.views.axes import axis
from mdapp.views.panels import panel
from mdapp.views.styling import styled
from mdapp.views.traces import Trace, band, line, marks, shading, tag
from scripts import contract
from tests.support.server import ROOT

IN_THE_BROWSERS_MODULE = """
import { readFileSync } from "node:fs";
import { styled } from "./assets/modules/figure.js";
const panels = JSON.parse(readFileSync(0, "utf-8"));
const traces = panels.map((panel) => panel.traces.map((trace) => styled(trace, panel, "light")));
console.log(JSON.stringify(traces));
"""
X = np.array([0.0, 1.0])
Z = np.eye(2)
NUMBERED = [f"series{k}" for k in range(len(style.SERIES))]
INKS = [*style.ROLES["light"], *NUMBERED, *(f"{ink}-hollow" for ink in NUMBERED)]


def traces_in(ink):
    return [
        line(X, X, ink, "<b>p_E</b> & 5 %{x}"),
        line(X, X, ink, width=3, dash="dot", label="unlisted", opacity=0.5),
        line(X, X, ink, "dashed", dash="6px,2px", groups=["a"], isPath=True),
        line(X, X, ink, "points", mode="lines+markers", links=["?a", "?b"]),
        line(X, X, ink, "rim", fill="none"),
        tag(0, 1, ink, "<p_E>"),
        band(X, X, X + 1, ink, "band"),
        marks(X, X, ink, "own symbol", "", size=5),
        marks(X, X, ink, "rings", "circle-open", hovertext=["a", "b"]),
        shading(X, X, Z, "density") | {"ink": ink},
    ]


def comparable(item):
    """Plain JSON, with each see-through colour written as in CSS."""
    if isinstance(item, dict):
        return {key: comparable(value) for key, value in item.items()}
    if isinstance(item, list | np.ndarray):
        return [comparable(value) for value in item]
    if isinstance(item, str) and item.startswith("rgba("):
        *rgb, opacity = json.loads(f"[{item[5:-1]}]")
        return "#" + bytes([*rgb, round(255 * opacity)]).hex()
    return item


def test_the_browsers_style_is_current():
    assert contract.STYLE_TARGET.read_text("utf-8") == contract.style_module()


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node")
def test_python_and_the_browser_style_every_trace_alike():
    x, y = axis("across", 0, 1), axis("up", 0, 1)
    cells = Trace(type="heatmap", x=X, y=X, z=Z, ink="scale", name="", scaleTitle="steps")
    sheet = Trace(type="surface", x=X, y=X, z=Z, ink="series7", name="λ₀")
    panels = [
        *(panel("flat", "", "", x, y, traces_in(ink)) for ink in INKS),
        panel("heat", "", "", x, y, [cells]),
        panel("deep", "", "", x, y, [sheet], z={"title": "λ"}),
    ]
    ran = subprocess.run(
        ["node", "--input-type=module", "--eval", IN_THE_BROWSERS_MODULE],
        input=json.dumps(comparable(panels)),
        cwd=ROOT,
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    ours = [[styled(trace, each) for trace in each["traces"]] for each in panels]
    assert comparable(ours) == json.loads(ran.stdout)
