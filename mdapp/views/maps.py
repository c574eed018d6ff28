"""The map: the path of the nuclei on its landscape, and where it spends its time."""

import itertools

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.specs import Choice
from mdapp.models.base import Model, point_text
from mdapp.scenario import Scenario
from mdapp.scenario.thermal import exchanges_energy
from mdapp.views.axes import Axis
from mdapp.views.energy_curves import energy_curves
from mdapp.views.hops import hop_marks
from mdapp.views.labels import energy_text, pretty
from mdapp.views.landscapes import Landscape, plane_through_start, whole_plane
from mdapp.views.panels import Panel, PanelOptions, Picker, panel, picker_of
from mdapp.views.scene import Drawn, Scene
from mdapp.views.style import THIN_WIDTH
from mdapp.views.traces import Trace, area, marks, shading, unlisted
from mdapp.views.wrapping import Circle, broken_at_seams, circle_of

PAIR = "pair"
_LONG_RUN_RECORDS = 500  # Of a long run so many are drawn, since more would hide the density under them.
_THIN_LINE_RECORDS = 600  # A path through more records is drawn thin.
_HISTOGRAM_CELLS = 40
_PROFILE_HEIGHT = 0.2  # This is a share of the plot's height.
_TIME_SPENT = "time spent"


def pair_choice(model: Model) -> Choice:
    """Returns the choice of the map's two coordinates. They are counted from 1, as in `x0.1`."""
    names = [pretty(name) for name in model.coordinates]
    pairs = itertools.combinations(range(len(names)), 2)
    options = {f"{i + 1},{j + 1}": f"{names[i]}, {names[j]}" for i, j in pairs}
    return Choice(PAIR, "The coordinates of the map", "", options, default="1,2")


def places(scene: Scene, run: Drawn) -> tuple[list[Array], list[Circle]]:
    """Returns where a run is along each axis of the map at each record, and how each axis wraps.

    The places are not wrapped yet. With one coordinate, the second axis is the electrons' energy.
    """
    x = run.result.x
    if x.shape[1] == 1:
        return [x[:, 0], run.result.series("mu0")], [circle_of(scene.scenario, 0), Circle()]
    return [x[:, k] for k in scene.pair], [circle_of(scene.scenario, k) for k in scene.pair]


def path(scene: Scene) -> Panel:
    """Returns the map. Of a long run it shows the beginning, over the time spent in each place."""
    scenario = scene.scenario
    model = scenario.definition
    landscape, about = _landscape(scene)
    x, y, ground = landscape
    title = "Path on the energy curves" if model.dimensions == 1 else "Path"

    traces = ground[:1]
    cut_short = [run for run in scene.same_model if not run.is_pinned and _is_cut_short(run)]
    if cut_short:
        traces.append(unlisted(_time_spent(scene, scene.live[0], x, y)))
        first = cut_short[0]
        until = first.result.t[_records_drawn(first) - 1] * scene.time_scale
        title += f" to t = {until:.4g} {scene.units.time}".rstrip()
    traces += ground[1:]
    for run in reversed(scene.same_model):
        traces += _track(scene, run)
    traces.append(_start(scene))

    start = point_text(np.array(scenario.x0))
    ends = [f"{run.label} ends at {point_text(model.wrapped(run.result.x[-1]))}" for run in scene.live]
    return panel(
        "map",
        title,
        summary=f"The path from {start} {_conditions(scenario)}. {'; '.join(ends)}.",
        x=x,
        y=y,
        traces=traces,
        about="thermal map" if scenario.bath_energy and about != "slice" else about,
        **_options(scene),
    )


def _conditions(scenario: Scenario) -> str:
    """Returns the words for what the path keeps: its energy, or a temperature."""
    if scenario.bath_energy:
        unit = " K" if scenario.physical_mass else ""
        return f"under a thermostat at temperature {scenario.temperature:.4g}{unit}"
    if exchanges_energy(scenario):
        return f"under friction, from energy {energy_text(scenario, scenario.energy)} down"
    return f"at energy {energy_text(scenario, scenario.energy)}"


def visits(run: Drawn, y: Axis) -> Trace:
    """Returns where the whole run spent its time. In one coordinate that is a profile along the bottom."""
    density = run.whole.density
    centres = [
        low + (np.arange(count) + 0.5) * (high - low) / count
        for (low, high), count in zip(run.whole.box, density.shape[::-1], strict=False)
    ]
    if len(centres) == 2:
        return shading(centres[0], centres[1], density, _TIME_SPENT)

    # The cells at the two ends also count all the time that is spent beyond them.
    positions = centres[0][1:-1]
    counts = density[0, 1:-1]
    shares = counts / max(counts.max(), 1e-300)
    bottom, top = y["range"]
    outline_x = np.pad(positions, 1, "edge")
    outline_y = bottom + _PROFILE_HEIGHT * (top - bottom) * np.pad(shares, 1)
    return area(outline_x, outline_y, run.ink, _TIME_SPENT, isPath=True)


def _landscape(scene: Scene) -> tuple[Landscape, str]:
    """Returns what lies under the path, and the name of its explanation."""
    model = scene.scenario.definition
    if model.dimensions == 1:
        return energy_curves(scene), "curves"
    if model.dimensions > 2:
        return plane_through_start(scene), "slice"
    return whole_plane(scene), "plane" if model.system else "map"


def _is_cut_short(run: Drawn) -> bool:
    """Whether the later records lie too far apart to draw the path through them."""
    return run.result.smooth_records < len(run.result.t)


def _records_drawn(run: Drawn) -> int:
    """Returns how many records from the first the path is drawn through."""
    if _is_cut_short(run):
        return min(run.result.smooth_records, _LONG_RUN_RECORDS)
    return run.result.smooth_records


def _track(scene: Scene, run: Drawn) -> list[Trace]:
    """Returns the first records of a run as a line, and the marks of all its hops."""
    columns, circles = places(scene, run)
    count = _records_drawn(run)
    x, y = (column[:count] for column in columns)
    is_periodic = any(circle.period for circle in circles)
    if is_periodic:
        (x, y), _ = broken_at_seams([x, y], circles)
    is_tangled = count > _THIN_LINE_RECORDS and scene.scenario.definition.dimensions > 1
    track = run.line(x, y, width=THIN_WIDTH if is_tangled else None, isPath=True)
    track["isDense"] = not is_periodic
    if run.is_pinned:
        return [track]
    wrapped = [circle.wrapped(column) for circle, column in zip(circles, columns, strict=True)]
    return [track, *hop_marks(run, *wrapped)]


def _start(scene: Scene) -> Trace:
    """Returns the mark at the start."""
    scenario = scene.scenario

    def wrapped_start(k: int) -> float:
        return float(circle_of(scenario, k).wrapped(np.array(scenario.x0[k])))

    if scenario.definition.dimensions == 1:
        across, up = wrapped_start(0), scenario.electrons.energy
    else:
        across, up = map(wrapped_start, scene.pair)
    return marks([across], [up], "text", "start", "star", size=12)


def _time_spent(scene: Scene, run: Drawn, x: Axis, y: Axis) -> Trace:
    """Returns where a run spent its time, along the map's coordinates."""
    if scene.pair == (0, 1):
        return visits(run, y)
    # The solver counts every step for the first two coordinates only, so here the records serve.
    across, up = (circle_of(scene.scenario, k).wrapped(run.whole.x[:, k]) for k in scene.pair)
    counts, *edges = np.histogram2d(
        across, up, bins=_HISTOGRAM_CELLS, range=[x["range"], y["range"]], weights=np.gradient(run.whole.t)
    )
    x_centres, y_centres = ((each[1:] + each[:-1]) / 2 for each in edges)
    return shading(x_centres, y_centres, counts.T, _TIME_SPENT)


def _options(scene: Scene) -> PanelOptions:
    """Returns whether the map has one scale, which keys a click on it sets, and its menu."""
    model = scene.scenario.definition
    options: PanelOptions = {
        # With unequal masses, or an angle beside a length, one scale for both axes would mean nothing.
        "square": model.dimensions == 2 and not model.system,
        "click": [f"x0.{k + 1}" for k in scene.pair[: model.dimensions]],
    }
    if model.dimensions > 2:
        chosen = ",".join(str(k + 1) for k in scene.pair)
        options["picker"] = picker_of(pair_choice(model), chosen)
    elif model.intersection_parameters:
        options["picker"] = Picker(
            key="place",
            label="What a click on the map places",
            value=scene.placing,
            options={"start": "Click: start", "intersection": "Click: intersection"},
        )
        if scene.placing != "start":
            options["click"] = [f"p.{name}" for name in model.intersection_parameters]
    return options
