"""Figures of runs, packets, swarms and sweeps, from the dashboard's own panels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mdapp.dynamics.driver.result import Result
from mdapp.inputs.specs import Choice, InputError, quoted, suggestion
from mdapp.notebook.figure import figure_of
from mdapp.scenario import Scenario
from mdapp.scenario.fields import BASIS
from mdapp.studies.ensembles import QUANTITIES, Row
from mdapp.studies.packets import Packet
from mdapp.studies.swarms import Swarm
from mdapp.studies.sweep_rows import Sweep
from mdapp.studies.sweeps import variables
from mdapp.studies.tables import cell_text
from mdapp.web.contract import Axis, Panel, Trace
from mdapp.web.inks import OTHERS, ink_of
from mdapp.web.panels import film, shares, studies
from mdapp.web.panels.base import axis, fitted_axis, line, log_axis, marks, panel, pretty, with_unit
from mdapp.web.panels.maps import shading
from mdapp.web.panels.populations import usual_basis
from mdapp.web.panels.scene import Drawn, Scene
from mdapp.web.panels.views import VIEWS, views_in
from mdapp.web.state import run_label

_PATHS = 12  # of each swarm, against time


def _check_kinds(items: Sequence[object], *kinds: type) -> None:
    for item in items:
        if not isinstance(item, kinds):
            wanted = " or ".join(kind.__name__ for kind in kinds)
            raise TypeError(f"plot takes further results of the kind {wanted}, not {type(item).__name__}")


def of_runs(
    results: Sequence[Result], views: Sequence[str] | str | None, observable: str | None, basis: str | None
) -> go.Figure:
    _check_kinds(results, Result)
    scenario, runs = results[0].scenario, list[Drawn]()
    for k, result in enumerate(results):
        label, ink = run_label(result.scenario), ink_of(result.scenario.method, result.scenario.mass_rule)
        if any(label == run.label or ink == run.ink for run in runs):
            label, ink = f"{label} ({k + 1})", OTHERS[k % len(OTHERS)]
        runs.append(Drawn(label, ink, result, result, result.scenario.definition is not scenario.definition))
    observables = scenario.definition.observables
    scene = Scene(
        scenario,
        runs,
        0,
        max(result.scenario.t_end for result in results),
        Choice("observable", "", "", dict.fromkeys(observables, "")).parse(observable or observables[0]),
        basis=BASIS.parse(basis or usual_basis(scenario)),
    )
    offered = [name for name, view in VIEWS.items() if view.applies(scene) and name != "molecule"]
    names = (
        [views]
        if isinstance(views, str)
        else views or [name for name in views_in("main", scene) if name in offered]
    )
    for name in set(names) - set(offered):
        raise InputError("views", f"this run has no view {quoted(name)}; {suggestion(name, offered)}")
    return figure_of([VIEWS[name].draw(scene) for name in names])


def of_packet_and_swarms(items: Sequence[Packet | Swarm], basis: str | None) -> go.Figure:
    _check_kinds(items, Packet, Swarm)
    scenario, packets = items[0].scenario, [each for each in items if isinstance(each, Packet)]
    if len(packets) > 1 or any(each.scenario.definition is not scenario.definition for each in items):
        raise InputError("plot", "draws at most one packet, with swarms of the same model")
    packet, swarms = next(iter(packets), None), [each for each in items if isinstance(each, Swarm)]
    populations = shares.populations(scenario, packet, swarms, BASIS.parse(basis or scenario.basis), BASIS)
    return figure_of([_motion(scenario, packet, swarms), populations])


def _motion(scenario: Scenario, packet: Packet | None, swarms: Sequence[Swarm]) -> Panel:
    """The page's film as a still picture: in 1D against time, and else at one telling moment."""
    model, moving = scenario.definition, film.packet_panel(scenario, packet, swarms, only_still=True)
    share, traces = film.telling_share(packet, swarms), list[Trace]()
    for k in range(min(model.psi_shape[1], len(film.SURFACE_INKS)) if packet else 0):
        assert packet
        name, ink = shares.state_name(scenario, "adiabatic", k), film.SURFACE_INKS[k]
        if model.dimensions == 1:
            x, y, density = packet.t, packet.axes[0], packet.density[:, k].T
            top = 0.5 * packet.density.max(axis=(1, 2))
        else:
            frame = packet.density[round(share * (len(packet.t) - 1))]
            (x, y), density, top = packet.axes, frame[k].T, 0.7 * frame.max()
        shades = shading(x, y, np.minimum(density / np.maximum(top, 1e-300), 1), name, top=1.0)
        traces += [shades | {"ink": ink}, line([], [], ink, name, fill="toself", width=0)]
    for swarm in swarms:
        ink, label = shares.ink_for(swarm.scenario.method), shares.label_of(swarm.scenario.method)
        if model.dimensions == 1:
            paths = np.pad(swarm.x[:, :_PATHS, 0].T, [(0, 0), (0, 1)], constant_values=np.nan)
            traces.append(
                line(
                    np.tile(np.append(swarm.t, np.nan), len(paths)),
                    paths.ravel(),
                    ink,
                    label,
                    width=0.7,
                    marked=False,
                )
            )
        else:
            x, y = model.wrapped(swarm.x[round(share * (len(swarm.t) - 1))]).T[:2]
            traces.append(marks(x, y, ink, label, "circle", 4))
    if model.dimensions == 1:
        time = axis(with_unit("time t", model.units.time), 0, scenario.t_end)
        return panel("packet", moving["title"], moving["summary"], time, moving["x"], traces)
    title = f"{moving['title']} at t = {share * scenario.t_end:.3g} {model.units.time}"
    return panel("packet", title, moving["summary"], moving["x"], moving["y"], traces)


def of_sweep(rows: Sweep, quantity: str) -> go.Figure:
    """The first varied number goes across. Two make a heat map, and any other choices a curve each."""
    known = [
        *QUANTITIES,
        *rows[0]["averages"],
        *(f"{name}.{k + 1}" for name in "xp" for k in range(len(rows[0]["x"]))),
    ]
    if quantity not in known:
        raise InputError("quantity", f"unknown {quoted(quantity)}; {suggestion(quantity, known)}")
    scenario, values = (
        Scenario(**rows[0]["scenario"]),
        {name: {row[name] for row in rows} for name in rows.varied},
    )
    numeric = [name for name in rows.varied if not any(isinstance(each, str) for each in values[name])]
    if not numeric:
        raise InputError("vary", "a figure needs a number that varies; to_dict() gives the table")

    def along(name: str) -> tuple[Axis, list[float]]:
        spec, ordered = variables(scenario)[name], sorted(values[name])
        is_log = getattr(spec, "log", False) and ordered[0] > 0
        return (log_axis if is_log else fitted_axis)(pretty(spec.label), [ordered]), ordered

    if len(rows.varied) == len(numeric) == 2 and min(map(len, values.values())) > 3:
        return figure_of([studies.heat(rows, {name: along(name) for name in numeric}, quantity, "auto")])
    others = [name for name in rows.varied if name != numeric[0]]

    def series_of(row: Row) -> str:
        return ", ".join(f"{name} = {cell_text(row[name], 6)}" for name in others) or run_label(scenario)

    labelled: list[dict[str, Any]] = [row | {"series": series_of(row)} for row in rows]
    firsts = {row["series"]: row["scenario"] for row in labelled}
    series = {name: Scenario(**fields) for name, fields in firsts.items()}
    return figure_of([studies.along(labelled, series, numeric[0], along(numeric[0])[0], quantity)])
