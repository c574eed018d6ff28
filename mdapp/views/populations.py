"""The populations of all electronic states: along a run, and at the end of each run of a sweep."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mdapp.inputs.specs import Choice
from mdapp.scenario import Scenario
from mdapp.scenario.fields import BASIS
from mdapp.studies.ensembles import Row, grouped
from mdapp.views.base import axis, fitted_axis, line, panel
from mdapp.views.hops import hops_in_time
from mdapp.views.inks import OTHERS
from mdapp.views.scene import Scene
from mdapp.views.studies import link
from mdapp.web.contract import Axis, Panel, Picker, Trace

SHOWN_BASIS = Choice("populations", "The basis of the populations", BASIS.help, BASIS.options)
_DASHES = ("dash", "dashdot", "longdash", "longdashdot")  # dots are for |ψ|²


def usual_basis(scenario: Scenario) -> str:
    """That of the start, unless the run hops between adiabatic states."""
    return "adiabatic" if scenario.solver.method.hops else scenario.basis


def _ink(state: int) -> str:
    return OTHERS[state % len(OTHERS)]


def against_time(scene: Scene) -> Panel:
    """The first run in full lines, and any others of the same model dashed."""
    basis, traces, shown = scene.basis, list[Trace](), [np.array([0.0, 1.0])]
    lead, *others = scene.same_model
    dashes = {run.label: _DASHES[k % len(_DASHES)] for k, run in enumerate(others)}
    for run in (*others, lead):
        shown.append(shares := run.result.populations(basis))
        for k, share in enumerate(shares.T):
            name, curve = f"state {k}", scene.curve(run.result, share)
            if run is lead:
                traces.append(line(*curve, _ink(k), name))
            else:
                words = {"label": f"{run.label}: {name}", "groups": [name, run.label]}
                traces.append(line(*curve, _ink(k), width=1, dash=dashes[run.label], **words))  # type: ignore[arg-type]
    traces += [line([], [], "text", run.label, width=1, dash=dashes[run.label]) for run in others]
    result = lead.result
    if result.scenario.solver.method.hops:
        states = result.scenario.definition.eigenstates(result.x, result.scenario.parameters)[1]
        psi = result.psi[:, 0] if basis == "diabatic" else np.einsum("rik,ri->rk", states, result.psi[:, 0])
        for k, share in enumerate(np.abs(psi.T) ** 2):
            words = {"label": f"|ψ|² in state {k}", "groups": [f"state {k}", "|ψ|²"]}
            traces.append(line(*scene.curve(result, share), _ink(k), dash="dot", **words))  # type: ignore[arg-type]
        traces += [
            line([], [], "text", "|ψ|²", dash="dot"),
            *hops_in_time(scene, lead, np.full(len(psi), 0.5)),
        ]
    ends = ", ".join(f"{share:.0%} in state {k}" for k, share in enumerate(shown[-1][-1]))
    picker: Picker = {
        "key": SHOWN_BASIS.name,
        "label": SHOWN_BASIS.label,
        "value": basis,
        "options": dict(BASIS.options),
    }
    return panel(
        "populations",
        f"{BASIS.options[basis]} populations",
        f"The population of each {basis} state against time. At the end: {ends}.",
        scene.time_axis(),
        fitted_axis("population", shown, 0.05),
        traces,
        "states",
        picker=picker,
    )


def final_name(basis: str, state: int) -> str:
    """As a quantity of a study."""
    return f"final population of {basis} state {state}"


def final_names(scenario: Scenario) -> list[str]:
    model = scenario.definition
    count = model.states if model.has_matrix and model.states > 1 else 0
    return [final_name(basis, k) for basis in BASIS.options for k in range(count)]


def with_finals(rows: Sequence[Row]) -> list[Row]:
    """Each row gains its final populations as quantities."""
    return [
        row
        | {
            final_name(basis, k): share
            for basis in BASIS.options
            for k, share in enumerate(row["populations"][basis])
        }
        for row in rows
    ]


def along_a_sweep(rows: Sequence[Row], scenario: Scenario, label: str, x: Axis, basis: str) -> Panel:
    """For rows `with_finals`."""
    groups = sorted((each for each in grouped(rows, [label]) if each.completed), key=lambda each: each.labels)
    positions, links = [group.labels[0] for group in groups], [link(group) for group in groups]
    traces = [
        line(
            positions,
            [group.median(final_name(basis, k)) for group in groups],
            _ink(k),
            f"state {k}",
            mode="lines+markers",
            links=links,
        )
        for k in range(scenario.definition.states)
    ]
    title = f"Final {basis} populations"
    summary = f"{title} of all states against {x['title']}."
    return panel("finals", title, summary, x, axis("population", -0.05, 1.05), traces)
