"""Exact states, alone and beside a path: their density, their energies, and an observable."""

import numpy as np
from scipy import ndimage

from mdapp.analysis.ergodic import ergodic_limits, fine_grid
from mdapp.arrays import Array
from mdapp.quantum.cold import without_temperature
from mdapp.quantum.states.result import SolvedStates
from mdapp.scenario import Scenario
from mdapp.views import averages
from mdapp.views.axes import axis, fitted_axis
from mdapp.views.inks import OTHERS
from mdapp.views.labels import energy_text, energy_title, pretty
from mdapp.views.landscapes import coordinate_axes, level_curves
from mdapp.views.maps import visits
from mdapp.views.panels import Panel, panel
from mdapp.views.scene import Drawn, Scene
from mdapp.views.style import THIN_WIDTH
from mdapp.views.traces import Trace, band, guide, line, marks, shading

_INK = OTHERS[0]
_MOST_POINTS = 4000
_SMOOTHED_POINTS = 256
_SMOOTHED_CELLS = 1.5  # The time spent is smoothed over so many of its cells.
_HEADROOM = 1.05
_ENOUGH_POINTS_PER_WAVE = 5  # The axis of the grids reaches this far at least.


def panels(scene: Scene, grids: list[SolvedStates]) -> list[Panel]:
    """Returns the Exact tab's panels, for the states on ever finer grids."""
    finest = grids[-1]
    if scene.scenario.definition.dimensions == 2:
        visited = _visited_plane(scene)
    else:
        visited = _visited_profile(scene, finest)
    return [density(scene.scenario, finest), visited, _average(scene, finest), _convergence(scene, grids)]


def of_states_alone(states: SolvedStates, name: str) -> list[Panel]:
    """Returns the panels of exact states without a path. `name` is that of an observable."""
    scenario = without_temperature(states.scenario)
    return [density(scenario, states), energies(scenario, states), observable(scenario, states, name)]


def density(scenario: Scenario, states: SolvedStates) -> Panel:
    """Returns |Φ|², as a mean over the states."""
    title = f"|Φ|² at M = {states.mass:g}"
    count = len(states.energies)
    which = f"the mean of {count} states near E" if count > 1 else "the one state near E"
    if scenario.definition.dimensions == 2:
        x, y = coordinate_axes(scenario)
        traces = [shading(states.axes[0], states.axes[1], states.density.T, "|Φ|²"), _rim(scenario)]
        summary = f"{title}, {which}, over the plane."
        return panel("exact", title, summary, x=x, y=y, traces=traces, square=True)

    (x,) = coordinate_axes(scenario)
    (positions,) = states.axes
    kept = slice(None, None, 1 + len(positions) // _MOST_POINTS)
    return panel(
        "exact",
        title,
        summary=f"{title}, {which}. It peaks at {positions[states.density.argmax()]:.3g}.",
        x=x,
        y=axis("density", 0, _HEADROOM * states.density.max()),
        traces=[line(positions[kept], states.density[kept], _INK, width=THIN_WIDTH)],
    )


def energies(scenario: Scenario, states: SolvedStates) -> Panel:
    """Returns the energy of each state, beside the scenario's."""
    numbers = np.arange(1, len(states.energies) + 1)
    energy = scenario.energy
    x = axis("state", 0, len(numbers) + 1)
    lowest, highest = (energy_text(scenario, each) for each in states.energies[[0, -1]])
    name = f"E = {energy_text(scenario, energy)}"
    return panel(
        "energies",
        "Energies",
        summary=f"The energies of the states near {name}, from {lowest} to {highest}.",
        x=x,
        y=fitted_axis(energy_title(scenario), [states.energies, energy], pad=0.15),
        traces=[
            guide(x["range"], [energy] * 2, name),
            marks(numbers, states.energies, _INK, "exact states", symbol=""),
        ],
    )


def observable(scenario: Scenario, states: SolvedStates, name: str) -> Panel:
    """Returns the mean of an observable in each state against its energy, beside any ergodic limit."""
    values = states.observables[name]
    x = fitted_axis(energy_title(scenario), [states.energies], pad=0.15)
    traces = [marks(states.energies, values, _INK, "∫g|Φ|²", symbol="")]
    if limits := ergodic_limits(scenario):
        traces.insert(0, guide(x["range"], [limits[name]] * 2, "ergodic limit"))
    return panel(
        "observable",
        f"Mean of {pretty(name)}",
        summary=f"The mean of {pretty(name)} in each state: {values.mean():.3g} ± {values.std():.1g}.",
        x=x,
        y=fitted_axis(pretty(name), [trace["y"] for trace in traces], pad=0.15),
        traces=traces,
    )


def _rim(scenario: Scenario) -> Trace:
    """Returns the outline of the allowed region in a plane."""
    allowed = level_curves(scenario.region, fine_grid(scenario.region))[0]
    return {**allowed, "fill": "none", "ink": "text", "name": "λ₀ = E"}


def _visited_plane(scene: Scene) -> Panel:
    """Returns where the first run spends its time, in two coordinates."""
    x, y = coordinate_axes(scene.scenario)
    return panel(
        "visited",
        "Where the path spends its time",
        summary="The time spent in each place.",
        x=x,
        y=y,
        traces=[visits(scene.live[0], y), _rim(scene.scenario)],
        square=True,
    )


def _visited_profile(scene: Scene, states: SolvedStates) -> Panel:
    """Returns where the first run spends its time in one coordinate, beside |Φ|² without its ripples."""
    (x,) = coordinate_axes(scene.scenario)
    (positions,) = states.axes
    stride = max(1, len(positions) // _SMOOTHED_POINTS)
    smoothed = ndimage.gaussian_filter1d(states.density, stride)[::stride]
    run = scene.live[0]
    centres, spent = _time_spent(run)
    return panel(
        "visited",
        "Beside the density that the path visits",
        summary="The two densities, each of total weight one.",
        x=x,
        y=axis("density", 0, _HEADROOM * max(smoothed.max(), spent.max())),
        traces=[
            line(positions[::stride], smoothed, _INK, "|Φ|², smoothed"),
            line(centres, spent, run.ink, f"time spent ({run.label.lower()})"),
        ],
    )


def _time_spent(run: Drawn) -> tuple[Array, Array]:
    """Returns the centres of the cells along one coordinate, and the time in each as a density."""
    counts = run.whole.density[0]
    left, right = run.whole.box[0]
    edges = np.linspace(left, right, len(counts) + 1)
    weight = max(counts.sum(), 1e-300) * (edges[1] - edges[0])
    return (edges[1:] + edges[:-1]) / 2, ndimage.gaussian_filter1d(counts, _SMOOTHED_CELLS) / weight


def _average(scene: Scene, states: SolvedStates) -> Panel:
    """Returns the view of the running average, with the exact value added."""
    view = averages.average(scene)
    values = states.observables[scene.observable]
    mean, spread = values.mean(), values.std()
    low, high = mean - spread, mean + spread
    name = f"∫g|Φ|² = {mean:.3g} ± {spread:.1g}"
    ends = view["x"]["range"]
    exact = [band(ends, [low] * 2, [high] * 2, _INK), line(ends, [mean] * 2, _INK, name)]
    return view | {
        "y": fitted_axis(view["y"]["title"], [view["y"]["range"], low, high], pad=0.03),
        "traces": exact + view["traces"],
        "summary": f"{view['summary']} Exactly, {name}.",
    }


def _convergence(scene: Scene, grids: list[SolvedStates]) -> Panel:
    """Returns the exact value of the observable on each grid."""
    name = scene.observable
    limit = averages.shown_limit(scene)
    resolutions = np.array([states.points_per_wave for states in grids])
    means = np.array([states.observables[name].mean() for states in grids])
    spreads = np.array([states.observables[name].std() for states in grids])
    low, high = means - spreads, means + spreads
    finest = max(resolutions[-1], _ENOUGH_POINTS_PER_WAVE)
    x = axis("grid points per shortest wave", resolutions[0] - 0.5, finest + 0.5)
    listed = [
        f"{mean:.4g} with {states.unknowns} unknowns" for mean, states in zip(means, grids, strict=True)
    ]
    return panel(
        "convergence",
        "Convergence in the grid",
        summary=f"The exact value on each grid: {', '.join(listed)}.",
        x=x,
        y=fitted_axis(pretty(name), [low, high, limit], pad=0.15),
        traces=[
            guide(x["range"], [limit] * 2, "ergodic limit"),
            band(resolutions, low, high, _INK, "spread over the states"),
            line(resolutions, means, _INK, "∫g|Φ|²", mode="lines+markers"),
        ],
    )
