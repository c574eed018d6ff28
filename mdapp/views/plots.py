"""Figures of runs, packets, swarms and sweeps, from the dashboard's own panels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mdapp.dynamics.driver.result import SolvedRun
from mdapp.inputs.display import cell_text
from mdapp.inputs.errors import InputError, quoted, suggestion
from mdapp.inputs.specs import Choice
from mdapp.quantum.packets import SolvedPacket
from mdapp.scenario import Scenario
from mdapp.scenario.fields import BASIS
from mdapp.studies.ensembles import QUANTITIES, Row
from mdapp.studies.sweep_rows import Sweep
from mdapp.studies.sweeps import variables
from mdapp.swarms import SolvedSwarm
from mdapp.views import film, shares, studies
from mdapp.views.base import axis, fitted_axis, line, log_axis, marks, panel, pretty, with_unit
from mdapp.views.differences import differences
from mdapp.views.figure import figure_of
from mdapp.views.inks import OTHERS, ink_of
from mdapp.views.labels import run_label
from mdapp.views.maps import shading
from mdapp.views.populations import usual_basis
from mdapp.views.scene import Drawn, Scene
from mdapp.views.views import VIEWS, views_in
from mdapp.web.contract import Axis, Ink, Panel, Trace

_PATHS = 12  # of each swarm, against time


def _check_kinds(items: Sequence[object], *kinds: type) -> None:
    for item in items:
        if not isinstance(item, kinds):
            wanted = " or ".join(kind.__name__ for kind in kinds)
            raise TypeError(f"plot takes further results of the kind {wanted}, not {type(item).__name__}")


def _check_units(scenarios: Sequence[Scenario]) -> None:
    if any(each.definition.units != scenarios[0].definition.units for each in scenarios):
        raise InputError(
            "plot", "these results have different units, so they cannot share axes; plot each alone"
        )


def _told_apart(scenarios: Sequence[Scenario], usual: Sequence[tuple[str, Ink]]) -> list[tuple[str, Ink]]:
    """The usual labels and inks. Those that share a label are named by what differs between them."""
    names: list[tuple[str, Ink]] = []
    for k, (scenario, (label, ink)) in enumerate(zip(scenarios, usual, strict=True)):
        alike = (each for each, (other, _) in zip(scenarios, usual, strict=True) if other == label)
        if apart := next(filter(None, (differences(scenario, each) for each in alike)), ""):
            label = f"{label}, {apart}"
        label += f" ({k + 1})" * any(label == taken for taken, _ in names)
        names.append((label, OTHERS[k % len(OTHERS)] if any(ink == taken for _, taken in names) else ink))
    return names


def of_runs(
    results: Sequence[SolvedRun], views: Sequence[str] | str | None, observable: str | None, basis: str | None
) -> go.Figure:
    _check_kinds(results, SolvedRun)
    scenario, *_ = scenarios = [result.scenario for result in results]
    _check_units(scenarios)
    usual = [(run_label(each), ink_of(each.method, each.mass_rule)) for each in scenarios]
    runs = [
        Drawn(label, ink, result, result, result.scenario.definition is not scenario.definition)
        for result, (label, ink) in zip(results, _told_apart(scenarios, usual), strict=True)
    ]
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
    panels = [VIEWS[name].draw(scene) for name in names]
    if len(runs) > 1 and not any(
        trace["name"] == runs[0].label for each in panels for trace in each["traces"]
    ):
        panels[-1]["traces"] += [line([], [], run.ink, run.label) for run in runs]
    return figure_of(panels)


def of_packet_and_swarms(items: Sequence[SolvedPacket | SolvedSwarm], basis: str | None) -> go.Figure:
    _check_kinds(items, SolvedPacket, SolvedSwarm)
    scenario, packets = items[0].scenario, [each for each in items if isinstance(each, SolvedPacket)]
    if len(packets) > 1 or any(each.scenario.definition is not scenario.definition for each in items):
        raise InputError("plot", "draws at most one packet, with swarms of the same model")
    packet, swarms = next(iter(packets), None), [each for each in items if isinstance(each, SolvedSwarm)]
    usual = [(shares.label_of(each.scenario.method), shares.ink_for(each.scenario.method)) for each in swarms]
    names, basis = (
        _told_apart([each.scenario for each in swarms], usual),
        BASIS.parse(basis or scenario.basis),
    )
    populations = shares.populations(scenario, packet, swarms, basis, BASIS, names)
    return figure_of([_motion(scenario, packet, swarms, names), populations])


def _motion(
    scenario: Scenario,
    packet: SolvedPacket | None,
    swarms: Sequence[SolvedSwarm],
    names: Sequence[tuple[str, Ink]],
) -> Panel:
    """The page's film as a still picture: in 1D against time, and else at one telling moment."""
    model, moving = scenario.definition, film.packet_panel(scenario, packet, swarms, only_still=True)
    share, traces = film.telling_share(packet, swarms), list[Trace]()
    for k in range(min(model.states, len(film.SURFACE_INKS)) if packet else 0):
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
    for swarm, (label, ink) in zip(swarms, names, strict=True):
        if model.dimensions == 1:
            paths = model.wrapped(swarm.x[:, :_PATHS])[..., 0].T
            turns = np.round(swarm.x[:, :_PATHS, 0].T - paths, 6)
            paths = np.where(np.diff(turns, prepend=turns[:, :1]) != 0, np.nan, paths)  # where it comes round
            paths = np.pad(paths, [(0, 0), (0, 1)], constant_values=np.nan)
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


def _is_geometric(values: Sequence[float]) -> bool:
    """Whether they span a decade, and lie more evenly on a logarithmic axis."""
    evenness = [min(gaps) / max(gaps) for gaps in (np.diff(values), np.diff(np.log(values))) if len(gaps)]
    return values[-1] >= 10 * values[0] and bool(evenness[1] > evenness[0])


def _unit_of(name: str, scenario: Scenario) -> str:
    units = scenario.definition.units
    known = {"t_end": units.time, "energy": units.energy, "x0": units.length, "widths": units.length}
    known |= {"p0": units.momentum, "masses": (scenario.units or {}).get("mass", "")}
    return known.get(name.partition(".")[0], "") if scenario.units else ""


def of_sweep(rows: Sweep, quantity: str) -> go.Figure:
    """The first varied number goes across. Two make a heat map, and any other choices a curve each."""
    known = [
        *QUANTITIES,
        *(f"{prefix}{name}" for name in rows[0]["averages"] for prefix in ("mean ", "")),
        *(f"{basis}{k}" for basis, each in rows[0]["populations"].items() for k in range(len(each))),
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
        is_log = ordered[0] > 0 and (getattr(spec, "log", False) or _is_geometric(ordered))
        title = with_unit(pretty(spec.label), _unit_of(name, scenario))
        return (log_axis if is_log else fitted_axis)(title, [ordered]), ordered

    if len(rows.varied) == len(numeric) == 2 and min(map(len, values.values())) > 3:
        return figure_of([studies.heat(rows, {name: along(name) for name in numeric}, quantity, "auto")])
    others = [name for name in rows.varied if name != numeric[0]]

    def series_of(row: Row) -> str:
        return ", ".join(f"{name} = {cell_text(row[name], 6)}" for name in others) or run_label(scenario)

    labelled: list[dict[str, Any]] = [row | {"series": series_of(row)} for row in rows]
    firsts = {row["series"]: row["scenario"] for row in labelled}
    series = {name: Scenario(**fields) for name, fields in firsts.items()}
    return figure_of([studies.along(labelled, series, numeric[0], along(numeric[0])[0], quantity)])


def of_states(states: Any) -> go.Figure:
    """Draws the energies of exact states."""
    numbers = np.arange(len(states.energies))
    traces = [marks(numbers, states.energies, OTHERS[0], "exact states", "")]
    x, y = fitted_axis("state", [numbers]), fitted_axis("energy", [states.energies])
    return figure_of([panel("energies", "Energies", "The energies of the states.", x, y, traces)])
