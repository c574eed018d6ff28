"""The populations of all electronic states: along a run, and at the end of each run of a sweep."""

import numpy as np
from numpy.typing import ArrayLike

from mdapp.inputs.specs import Choice
from mdapp.scenario import Scenario
from mdapp.scenario.fields import BASIS
from mdapp.views.axes import Axis, fitted_axis
from mdapp.views.hops import hops_in_time
from mdapp.views.inks import other_ink
from mdapp.views.panels import Panel, panel, picker_of
from mdapp.views.scene import Drawn, Scene
from mdapp.views.tags import tags
from mdapp.views.traces import Trace, graded_widths, legend_entry, line

SHOWN_BASIS = Choice("populations", "The basis of the populations", BASIS.help, BASIS.options)
_MOST_BY_WIDTH = 3  # More states than these cannot be told apart by their widths, and are named in the plot.


def usual_basis(scenario: Scenario) -> str:
    """Returns the basis of the start, unless the run hops between adiabatic states."""
    return "adiabatic" if scenario.solver.method.hops else scenario.basis


def against_time(scene: Scene) -> Panel:
    """Returns the populations of the first run in full lines, and of any others on its model dashed."""
    basis = scene.basis
    lead, *others = scene.same_model
    populations = lead.result.populations(basis)
    widths = graded_widths(populations.shape[1])
    x = scene.time_axis()
    covered: list[ArrayLike] = [0.0, 1.0, *(run.result.populations(basis) for run in scene.same_model)]
    y = fitted_axis("population", covered, pad=0.05)

    full_lines = [
        line(*scene.curve(lead.result, share), other_ink(k), f"state {k}", width=widths[k])
        for k, share in enumerate(populations.T)
    ]
    traces = [trace for run in others for trace in _dashed_lines(scene, run, widths)]
    traces += full_lines
    traces += [legend_entry("text", run.label, **run.style) for run in others]
    if lead.result.scenario.solver.method.hops:
        traces += _wave_and_hops(scene, lead, widths)
    if len(full_lines) > _MOST_BY_WIDTH:
        traces += _state_numbers(full_lines, x, y)

    ends = ", ".join(f"{share:.0%} in state {k}" for k, share in enumerate(populations[-1]))
    return panel(
        "populations",
        f"{BASIS.options[basis]} populations",
        summary=f"The population of each {basis} state against time. At the end: {ends}.",
        x=x,
        y=y,
        traces=traces,
        about="states",
        picker=picker_of(SHOWN_BASIS, basis),
    )


def _state_numbers(lines: list[Trace], x: Axis, y: Axis) -> list[Trace]:
    """Returns the number of each state, beside its line."""
    numbered: list[Trace] = [
        each | {"label": str(k), "groups": [each["name"]]} for k, each in enumerate(lines)
    ]
    return tags(numbered, [], x, y)


def _dashed_lines(scene: Scene, run: Drawn, widths: list[float]) -> list[Trace]:
    """Returns the populations of a run other than the first."""
    traces = []
    for k, share in enumerate(run.result.populations(scene.basis).T):
        state = f"state {k}"
        trace = line(*scene.curve(run.result, share), other_ink(k), width=widths[k], dash=run.style["dash"])
        traces.append(trace | {"label": f"{run.label}: {state}", "groups": [state, run.label]})
    return traces


def _wave_and_hops(scene: Scene, run: Drawn, widths: list[float]) -> list[Trace]:
    """Returns |ψ|² in each state, which decides the hops of a run, and the marks of those hops."""
    result = run.result
    traces = []
    for k, share in enumerate(result.wave_populations(scene.basis).T):
        trace = line(*scene.curve(result, share), other_ink(k), width=widths[k], dash="dot")
        traces.append(trace | {"label": f"|ψ|² in state {k}", "groups": [f"state {k}", "|ψ|²"]})
    traces.append(legend_entry("text", "|ψ|²", dash="dot"))
    half_way_up = np.full(len(result.t), 0.5)
    return traces + hops_in_time(scene, run, half_way_up)
