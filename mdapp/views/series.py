"""Panels against time: the mass, the excitation, the energies and the electrons' levels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from mdapp.dynamics.physics.declarations import Energy
from mdapp.inputs.display import cell_text
from mdapp.models.molecule import Molecule
from mdapp.scenario import Scenario
from mdapp.views.base import axis, band, fitted_axis, line, log_axis, marks, panel, percentile, with_unit
from mdapp.views.hops import hops_in_time
from mdapp.views.inks import OTHERS
from mdapp.views.scene import Drawn, Scene
from mdapp.web.contract import Axis, Panel, Trace, TraceOptions

_MAX_RESTART_MARKS = 200


def run_line(
    run: Drawn,
    x: ArrayLike,
    y: ArrayLike,
    /,
    name: str | None = None,
    *,
    width: float = 0,
    dash: str = "solid",
    **more: Unpack[TraceOptions],
) -> Trace:
    width = width or (1 if run.is_pinned else 1.5)
    trace = line(x, y, run.ink, run.label if name is None else name, width=width, dash=dash, **more)
    trace["groups"] = [run.label, *more.get("groups", [])]
    return trace | {"opacity": 0.75} if run.is_pinned else trace


def _enveloped(scene: Scene, name: str, title: str, decades: float) -> tuple[Axis, list[Trace]]:
    """On a log axis: a line through the greatest values, over a band down to the least."""
    runs = [run for run in scene.runs if run.result.scenario.solver.method.has_mass]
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
        if not run.is_pinned and (high > 1.05 * low).any():
            traces.append(band(t, low, high, run.ink, groups=[run.label]))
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


def _without_mass(scene: Scene, consequence: str) -> str:
    return (
        f"{scene.scenario.solver.method.label} solves for the ground state at every step, so {consequence}."
    )


def mass(scene: Scene) -> Panel:
    y, traces = _enveloped(scene, "mass", "M", 16)
    note = "" if traces else _without_mass(scene, "it has no fictitious mass")
    summary = note or f"The mass against time. Largest: {_largest(scene, 'mass')}."
    title = "Physical mass M" if scene.scenario.regime.has_physical_mass else "Fictitious mass M(t)"
    return panel("mass", title, summary, scene.time_axis(), y, traces, note=note)


def excitation(scene: Scene) -> Panel:
    if not scene.scenario.regime.can_adapt:
        return _share_above(scene)
    y, traces = _enveloped(scene, "pe", "p<sub>E</sub>", 8)
    note = "" if traces else _without_mass(scene, "p_E is zero")
    summary = note or f"The excitation probability against time. Largest: {_largest(scene, 'pe')}."
    return panel("pe", "Excitation p_E(t)", summary, scene.time_axis(), y, traces, note=note)


def _share_above(scene: Scene) -> Panel:
    """Where p_E is no error to be kept small, a linear axis shows it best."""
    traces = [run_line(run, *scene.curve(run.result, run.result.pe)) for run in reversed(scene.runs)]
    traces += [trace for run in scene.live for trace in hops_in_time(scene, run, run.result.pe)]
    ends = "; ".join(f"{run.label} {run.result.pe[-1]:.0%}" for run in scene.live)
    summary = f"The share of the electrons above the lowest surface, against time. At the end: {ends}."
    y = axis("p<sub>E</sub>", -0.05, 1.05)
    return panel("pe", "Share above the lowest surface", summary, scene.time_axis(), y, traces, "share")


def _energies(scenario: Scenario) -> Sequence[Energy]:
    """The energy on the lowest surface measures an error only for a run that should keep to it."""
    kinds = scenario.solver.method.energies
    if not scenario.regime.can_adapt or scenario.definition.states == 1:
        return [Energy(kinds[-1].series, "total energy")]
    kinetic = "P²/2m" if scenario.definition.system else "P²/2"
    return [Energy(name, label.replace("P²/2", kinetic)) for name, label in kinds]


def fictitious(scene: Scene) -> Panel:
    y, traces = _enveloped(scene, "fictitious", with_unit("K", scene.units.energy), 8)
    summary = (
        f"Car-Parrinello's fictitious kinetic energy against time. Largest: {_largest(scene, 'fictitious')}."
    )
    return panel("fictitious", "Fictitious kinetic energy K", summary, scene.time_axis(), y, traces)


def energy(scene: Scene) -> Panel:
    traces, sizes, key = [], [], {}
    for run in reversed(scene.runs):
        kinds = _energies(run.result.scenario)
        for k, (name, label) in enumerate(kinds[:1] if run.is_pinned else kinds):
            dash = "solid" if k == 0 else "dot" if k == len(kinds) - 1 else "dash"
            t, low, high = scene.envelope(run.result, name)
            size = np.maximum(np.maximum(-low, high), 1e-17)
            sizes += [size.max(), percentile(size, 15)]
            traces.append(
                run_line(
                    run,
                    t,
                    size,
                    "",
                    dash=dash,
                    label=f"{run.label}: {label}",
                    marked=dash == "solid",
                    groups=[label],
                )
            )
            key[label] = line([], [], "text", label, dash=dash)
    y = log_axis(with_unit("|change|", scene.units.energy), sizes, 12)
    summary = (
        f"How far each energy has moved from its start. The integrator's drift: {_largest(scene, 'drift')}."
    )
    has_ground = scene.scenario.regime.can_adapt and scene.scenario.definition.states > 1
    summary += f" The ground-state energy's error: {_largest(scene, 'ground')}." * has_ground
    traces += [*key.values(), *_restart_marks(scene, 10 ** (y["range"][1] - 0.2))]
    return panel(
        "energy", "Energy drift", summary, scene.time_axis(), y, traces, "" if has_ground else "total"
    )


def _all_levels(scene: Scene) -> Panel:
    """Away from the ground state μ₁ estimates nothing, and every level matters."""
    run = scene.live[0]
    result, scenario = run.result, run.result.scenario
    true, own = scenario.definition.levels(result.x, scenario.parameters), result.series("mu0")
    traces = [line(*scene.curve(result, level), "faint", "levels", width=5) for level in true]
    traces += [line(*scene.curve(result, own), run.ink, "the electrons"), *hops_in_time(scene, run, own)]
    # A steep wall far above the electrons would flatten the rest.
    ceiling = min(np.nanmax(true), own.max() + 0.6 * (own.max() - np.nanmin(true)) or np.inf)
    y = fitted_axis(with_unit("energy", scene.units.energy), [true[0], own, ceiling])
    summary = f"The electrons' energy among the levels. It goes from {own[0]:.4g} to {own[-1]:.4g}."
    return panel("levels", "Levels along the path", summary, scene.time_axis(), y, traces, "ladder")


def _true_gap(scene: Scene) -> Panel:
    run = scene.live[0]
    true = run.result.series("true_gap")
    name = scene.scenario.definition.level_names[2]
    traces = [line(*scene.curve(run.result, true), run.ink, name), *hops_in_time(scene, run, true)]
    y = log_axis(with_unit("gap", scene.units.energy), [true], 5)
    summary = f"The gap between the two lowest levels against time. Least: {cell_text(true.min())}."
    return panel("gap", "The gap along the path", summary, scene.time_axis(), y, traces, "nearness")


def levels(scene: Scene) -> Panel:
    """For one run: each run has its own path, and so its own true levels."""
    if not scene.scenario.regime.can_adapt:
        return _all_levels(scene)
    run = scene.live[0]
    result = run.result
    lambda0, mu0 = result.series("lambda0"), result.series("mu0")
    upper, estimate = lambda0 + result.series("true_gap"), mu0 + result.series("gap")
    traces = [
        line(*scene.curve(result, lambda0), "faint", "λ₀, λ₁", width=5),
        line(*scene.curve(result, upper), "faint", width=5),
        line(*scene.curve(result, mu0), run.ink, "μ₀"),
        line(*scene.curve(result, estimate), OTHERS[0], "μ₁"),
    ]
    y = fitted_axis(
        with_unit("energy", scene.units.energy), [lambda0, upper, np.percentile(estimate, [2, 98])]
    )
    excess = cell_text(np.max(mu0 - lambda0))
    summary = f"The estimates beside the true levels. μ₀ is at most {excess} above λ₀."
    return panel(
        "levels",
        f"Estimated and true levels: {run.label.lower()}",
        summary,
        scene.time_axis(),
        y,
        traces,
    )


def gap(scene: Scene) -> Panel:
    if not scene.scenario.regime.can_adapt:
        return _true_gap(scene)
    run = scene.live[0]
    true, estimate = run.result.series("true_gap"), np.abs(run.result.series("gap"))
    name = scene.scenario.definition.level_names[2]
    ratios = np.percentile(estimate / np.maximum(true, 1e-30), [5, 50, 95])
    summary = "Estimate over true gap: median {1:.3g}, and {0:.3g} to {2:.3g} in 90 % of the records."
    traces = [
        line(*scene.curve(run.result, true), "faint", name, width=5),
        line(*scene.curve(run.result, estimate), run.ink, f"|μ₁ − μ₀|, median {ratios[1]:.3g} × true"),
    ]
    y = log_axis(with_unit("gap", scene.units.energy), [true, estimate], 5)
    return panel("gap", "The gap that the rule sees", summary.format(*ratios), scene.time_axis(), y, traces)


def orbitals(scene: Scene) -> Panel:
    model, result = scene.scenario.definition, scene.live[0].result
    assert isinstance(model, Molecule)
    t, r = scene.curve(result, result.x[:, 0], 300)
    energies, occupied = model.orbital_energies(r).T, model.table.occupied
    traces = [
        line(t, level, OTHERS[0], "occupied")
        if k < occupied
        else line(t, level, OTHERS[1], "empty", dash="dash")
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
