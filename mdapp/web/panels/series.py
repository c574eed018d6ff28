"""Panels against time: the mass, the excitation, the energies and the electrons' levels."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from mdapp.models.molecule import Molecule
from mdapp.studies.tables import cell_text
from mdapp.web.panels.base import (
    Axis,
    Panel,
    Trace,
    band,
    fitted_axis,
    line,
    log_axis,
    marks,
    panel,
    percentile,
)
from mdapp.web.panels.runs import Drawn, Scene

_MAX_RESTART_MARKS = 200
_NO_ELECTRONS = "Born-Oppenheimer solves for the ground state at every step"


def run_line(run: Drawn, x: ArrayLike, y: ArrayLike, name: str | None = None, **style: object) -> Trace:
    defaults = {"width": 1, "opacity": 0.75} if run.is_ghost else {}
    return line(x, y, run.ink, run.label if name is None else name, **defaults | style)  # type: ignore[arg-type]


def _enveloped(scene: Scene, name: str, title: str, decades: float) -> tuple[Axis, list[Trace]]:
    """On a log axis: a line through the greatest values, over a band down to the least."""
    runs = [run for run in scene.runs if run.result.scenario.method != "born-oppenheimer"]
    envelopes = [scene.envelope(run.result, name) for run in runs]
    y = log_axis(
        title,
        [part for _, low, high in envelopes for part in (high[1:], percentile(low, 50), high[-1])],
        decades,
    )
    floor = 10 ** (y["range"][0] - 1)
    traces = []
    for run, (t, low, high) in reversed(list(zip(runs, envelopes, strict=True))):
        low, high = np.maximum(low, floor), np.maximum(high, floor)
        if not run.is_ghost and (high > 1.05 * low).any():
            traces.append(band(t, low, high, run.ink))
        traces.append(run_line(run, t, high))
    return y, traces + _restart_marks(scene, 10 ** (y["range"][1] - 0.04 * np.ptp(y["range"])))


def _restart_marks(scene: Scene, height: float) -> list[Trace]:
    traces = []
    for run in scene.live:
        times = run.result.restart_times
        times = times[:: 1 + len(times) // _MAX_RESTART_MARKS] * scene.time_scale
        if len(times):
            traces.append(marks(times, np.full(len(times), height), run.ink, "restart", "triangle-down", 7))
    return traces


def _largest(scene: Scene, name: str) -> str:
    return "; ".join(
        f"{run.label} {cell_text(np.abs(run.result.extremes(name)).max())}" for run in scene.live
    )


def mass(scene: Scene) -> Panel:
    y, traces = _enveloped(scene, "mass", "M", 16)
    note = "" if traces else f"{_NO_ELECTRONS}, so it has no fictitious mass."
    summary = note or f"The mass against time. Largest: {_largest(scene, 'mass')}."
    return panel("mass", "Fictitious mass M(t)", summary, scene.time_axis(), y, traces, note=note)


def excitation(scene: Scene) -> Panel:
    y, traces = _enveloped(scene, "pe", "p<sub>E</sub>", 8)
    note = "" if traces else f"{_NO_ELECTRONS}, so p_E is zero."
    summary = note or f"The excitation probability against time. Largest: {_largest(scene, 'pe')}."
    return panel("pe", "Excitation p_E(t)", summary, scene.time_axis(), y, traces, note=note)


def fictitious(scene: Scene) -> Panel:
    y, traces = _enveloped(scene, "fictitious", scene.unit("K", "hartree"), 8)
    summary = (
        f"Car-Parrinello's fictitious kinetic energy against time. Largest: {_largest(scene, 'fictitious')}."
    )
    return panel("fictitious", "Fictitious kinetic energy K = ‖ψ̇‖²/M", summary, scene.time_axis(), y, traces)


_ENERGIES = {
    "born-oppenheimer": [("drift", "P²/2 + λ₀", "solid")],
    "ehrenfest": [("ground", "P²/2 + λ₀", "solid"), ("drift", "P²/2 + μ₀ (conserved)", "dot")],
    "car-parrinello": [
        ("ground", "P²/2 + λ₀", "solid"),
        ("mean_field", "P²/2 + μ₀", "dash"),
        ("drift", "P²/2 + μ₀ + K", "dot"),
    ],
}


def energy(scene: Scene) -> Panel:
    traces, sizes, key = [], [], {}
    for run in reversed(scene.runs):
        kinds = _ENERGIES[run.result.scenario.method]
        for name, label, dash in kinds[:1] if run.is_ghost else kinds:
            t, low, high = scene.envelope(run.result, name)
            size = np.maximum(np.maximum(-low, high), 1e-17)
            sizes += [size.max(), percentile(size, 15)]
            traces.append(
                run_line(run, t, size, "", dash=dash, label=f"{run.label}: {label}", marked=dash == "solid")
            )
            key[label] = line([], [], "text", label, dash=dash)
    y = log_axis(scene.unit("|change|", "hartree"), sizes, 12)
    summary = (
        f"How far each energy has moved from its start. The integrator's drift: {_largest(scene, 'drift')}. "
        f"The ground-state energy's error: {_largest(scene, 'ground')}."
    )
    traces += [*key.values(), *_restart_marks(scene, 10 ** (y["range"][1] - 0.2))]
    return panel("energy", "Energy drift", summary, scene.time_axis(), y, traces)


def levels(scene: Scene) -> Panel:
    """For one run: each run has its own path, and so its own true levels."""
    run = scene.live[0]
    result = run.result
    lambda0, mu0 = result.series("lambda0"), result.series("mu0")
    upper, estimate = lambda0 + result.series("true_gap"), mu0 + result.series("gap")
    traces = [
        line(*scene.curve(result, lambda0), "faint", "λ₀, λ₁", width=5),
        line(*scene.curve(result, upper), "faint", width=5),
        line(*scene.curve(result, mu0), "series0", "μ₀"),
        line(*scene.curve(result, estimate), "series3", "μ₁"),
    ]
    y = fitted_axis(scene.unit("energy", "hartree"), [lambda0, upper, np.percentile(estimate, [2, 98])])
    excess = cell_text(np.max(mu0 - lambda0))
    summary = f"The estimates beside the true levels. μ₀ is at most {excess} above λ₀."
    return panel(
        "levels",
        f"μ₀ and μ₁ against the eigenvalues: {run.label.lower()}",
        summary,
        scene.time_axis(),
        y,
        traces,
    )


def gap(scene: Scene) -> Panel:
    run = scene.live[0]
    true, estimate = run.result.series("true_gap"), np.abs(run.result.series("gap"))
    name = "lowest excitation" if isinstance(scene.scenario.definition, Molecule) else "λ₁ − λ₀"
    ratios = np.percentile(estimate / np.maximum(true, 1e-30), [5, 50, 95])
    summary = "Estimate over true gap: median {1:.3g}, and {0:.3g} to {2:.3g} in 90 % of the records."
    traces = [
        line(*scene.curve(run.result, true), "faint", name, width=5),
        line(*scene.curve(run.result, estimate), "series0", f"|μ₁ − μ₀|, median {ratios[1]:.3g} × true"),
    ]
    y = log_axis(scene.unit("gap", "hartree"), [true, estimate], 5)
    return panel("gap", "The gap that the rule sees", summary.format(*ratios), scene.time_axis(), y, traces)


def orbitals(scene: Scene) -> Panel:
    model, result = scene.scenario.definition, scene.live[0].result
    assert isinstance(model, Molecule)
    t, r = scene.curve(result, result.x[:, 0], 300)
    energies, occupied = model.orbital_energies(r).T, model.table.occupied
    traces = [
        line(t, level, "series0", "occupied")
        if k < occupied
        else line(t, level, "series1", "empty", dash="dash")
        for k, level in enumerate(energies)
    ]
    summary = f"Orbital energies along the path: {occupied} occupied, {len(energies) - occupied} empty."
    return panel(
        "orbitals",
        "Orbital energies",
        summary,
        scene.time_axis(),
        fitted_axis("energy (hartree)", [energies]),
        traces,
    )
