"""The electrons' levels and their gap against time.

These views show the first run only, since each run has its own path and so its own true levels.
"""

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.display import cell_text
from mdapp.runs.result import SolvedRun
from mdapp.views.axes import Axis, fitted_axis, log_axis
from mdapp.views.hops import hops_in_time
from mdapp.views.inks import OTHERS
from mdapp.views.labels import energy_text, energy_title
from mdapp.views.panels import Panel, panel
from mdapp.views.scene import Drawn, Scene
from mdapp.views.traces import backdrop, dash_of, line

_GAP_DECADES = 5
_NARROW_RATIO = 4
_LEAST_SPAN = 1e-3  # as a share of the gap. A narrower axis would magnify round-off.


def levels(scene: Scene) -> Panel:
    """Returns the levels along the path. Away from the ground state μ₁ estimates nothing, and is left out."""
    if scene.scenario.regime.can_adapt:
        return _estimated_levels(scene, scene.live[0])
    return _all_levels(scene, scene.live[0])


def gap(scene: Scene) -> Panel:
    """Returns the gap along the path, with its estimate where that means something."""
    scenario = scene.scenario
    if scenario.definition.is_free_molecule and not scenario.solver.rule.follows_gap:
        return _true_gap(scene, scene.live[0])
    if scenario.regime.can_adapt:
        return _estimated_gap(scene, scene.live[0])
    return _true_gap(scene, scene.live[0])


def _estimated_levels(scene: Scene, run: Drawn) -> Panel:
    """Returns the two lowest levels beside their estimates."""
    result = run.result
    lambda0 = result.series("lambda0")
    lambda1 = lambda0 + result.series("true_gap")
    mu0 = result.series("mu0")
    mu1 = mu0 + result.series("gap")
    excess = cell_text(np.max(mu0 - lambda0))
    return panel(
        "levels",
        f"Estimated and true levels: {run.label.lower()}",
        summary=f"The estimates beside the true levels. μ₀ is at most {excess} above λ₀.",
        x=scene.time_axis(),
        y=fitted_axis(energy_title(scene.scenario), [lambda0, lambda1, np.percentile(mu1, [2, 98])]),
        traces=[
            backdrop(*scene.curve(result, lambda0), "λ₀, λ₁"),
            backdrop(*scene.curve(result, lambda1)),
            line(*scene.curve(result, mu0), run.ink, "μ₀"),
            line(*scene.curve(result, mu1), OTHERS[0], "μ₁", dash=dash_of(1)),
        ],
    )


def _all_levels(scene: Scene, run: Drawn) -> Panel:
    """Returns the electrons' own energy among all the levels."""
    result = run.result
    true = _levels_along(result)
    own = result.series("mu0")
    traces = [backdrop(*scene.curve(result, level), "levels") for level in true]
    traces.append(line(*scene.curve(result, own), run.ink, "the electrons"))
    traces += hops_in_time(scene, run, own)

    # A steep wall far above the electrons would flatten the rest.
    somewhat_above = own.max() + 0.6 * (own.max() - np.nanmin(true))
    ceiling = min(np.nanmax(true), somewhat_above or np.inf)
    first, last = (energy_text(scene.scenario, energy) for energy in own[[0, -1]])
    return panel(
        "levels",
        "Levels along the path",
        summary=f"The electrons' energy among the levels. It goes from {first} to {last}.",
        x=scene.time_axis(),
        y=fitted_axis(energy_title(scene.scenario), [true[0], own, ceiling]),
        traces=traces,
        about="ladder",
    )


def _levels_along(result: SolvedRun) -> Array:
    """Returns the levels at each record, shape (levels, records). A free molecule's run holds its own two."""
    model = result.scenario.definition
    if not model.is_free_molecule:
        return model.levels(result.x, result.scenario.parameters)
    lowest = result.series("lambda0")
    return np.array([lowest, lowest + result.series("true_gap")])


def _estimated_gap(scene: Scene, run: Drawn) -> Panel:
    """Returns the gap that the adaptive rule sees, beside the true one."""
    result = run.result
    true = result.series("true_gap")
    estimate = np.abs(result.series("gap"))
    low, median, high = np.percentile(estimate / np.maximum(true, 1e-30), [5, 50, 95])
    spread = f"{low:.3g} to {high:.3g} in 90 % of the records"
    return panel(
        "gap",
        "The gap that the rule sees",
        summary=f"Estimate over true gap: median {median:.3g}, and {spread}.",
        x=scene.time_axis(),
        y=_gap_axis(scene, [true, estimate]),
        traces=[
            backdrop(*scene.curve(result, true), _gap_name(scene)),
            line(*scene.curve(result, estimate), run.ink, f"|μ₁ − μ₀|, median {median:.3g} × true"),
        ],
    )


def _true_gap(scene: Scene, run: Drawn) -> Panel:
    """Returns the true gap, with the hops on it."""
    true = run.result.series("true_gap")
    curve = line(*scene.curve(run.result, true), run.ink, _gap_name(scene))
    return panel(
        "gap",
        "The gap along the path",
        summary=f"The gap between the two lowest levels against time. Least: {cell_text(true.min())}.",
        x=scene.time_axis(),
        y=_gap_axis(scene, [true]),
        traces=[curve, *hops_in_time(scene, run, true)],
        about="excitation energy" if scene.scenario.definition.is_free_molecule else "nearness",
    )


def _gap_axis(scene: Scene, gaps: list[Array]) -> Axis:
    """Returns a logarithmic axis, or a linear one for a free molecule whose gap would look flat on that."""
    title = energy_title(scene.scenario, "gap")
    least, largest = np.min(gaps), np.max(gaps)
    if scene.scenario.definition.is_free_molecule and largest < _NARROW_RATIO * least:
        return fitted_axis(title, [*gaps, (1 + _LEAST_SPAN) * least])
    return log_axis(title, gaps, _GAP_DECADES)


def _gap_name(scene: Scene) -> str:
    """Returns what the model calls the gap between its two lowest levels."""
    _lower, _upper, name = scene.scenario.definition.level_names
    return name
