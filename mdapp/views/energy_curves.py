"""What a path in one coordinate is drawn over: the energy curves."""

import numpy as np
from numpy.typing import ArrayLike

from mdapp.analysis.ergodic import fine_grid
from mdapp.arrays import Array
from mdapp.landscape.thermal import bottom_below
from mdapp.runs.density import density_box
from mdapp.scenario import Scenario
from mdapp.scenario.thermal import exchanges_energy
from mdapp.views import table_points
from mdapp.views.axes import Axis, axis, fitted_axis
from mdapp.views.labels import coordinate_title, energy_text, energy_title
from mdapp.views.landscapes import Landscape, region_name, visited_range
from mdapp.views.scene import Scene
from mdapp.views.style import THIN_WIDTH
from mdapp.views.tags import tags
from mdapp.views.traces import area, backdrop, guide, line, marks, unlisted

_CURVE_POINTS = 401
_LONGEST_TAG = 14  # in letters
_LONGEST_TAG_ON_TABLE = 11  # A total energy has more digits, and these are wider than letters.


def energy_curves(scene: Scene) -> Landscape:
    """Returns the landscape of a model in one coordinate."""
    scenario = scene.scenario
    model = scenario.definition
    low, high = shown_range(scene)
    positions = np.linspace(low, high, _CURVE_POINTS)
    levels = model.levels(positions[:, None], scenario.parameters)
    left, right = _allowed_range(scenario, low, high)
    x = axis(coordinate_title(scenario, 0), low, high)
    y = _energy_axis(scenario, levels, allowed_levels=levels[:, (left <= positions) & (positions <= right)])

    named = [backdrop(positions, levels[0], model.level_names[0])]
    if model.states > 1:
        named.append(line(positions, levels[1], "muted", model.level_names[1], dash="dot"))
    height, name = _energy_line(scenario)
    named.append(guide(x["range"], [height] * 2, name))
    # A long name would cross its own curve, and stays in the legend.
    longest = _LONGEST_TAG_ON_TABLE if model.curves else _LONGEST_TAG
    listed = [curve for curve in named if len(curve["name"]) > longest]
    tagged = [unlisted(curve) for curve in named if len(curve["name"]) <= longest]
    higher = [
        line(positions, level, "muted", width=THIN_WIDTH, dash="dot", label="a higher level")
        for level in levels[2:]
    ]
    allowed = area(
        [left, right, right, left], np.repeat(y["range"], 2), "region", label=region_name(scenario)
    )
    traces = [allowed, *table_points.beyond_ends(scenario, x, y), *listed, *tagged, *higher]
    traces += table_points.on_levels(model, x)
    traces += tags(tagged, [*listed, *higher], x, y)

    tip = model.intersection(scenario.parameters)
    if tip is not None:
        height = model.levels(np.array(tip), scenario.parameters)[:2].mean()
        traces.append(marks(tip, [height], "alert", "crossing", "x", size=9))
    return Landscape(x, y, traces)


def _energy_line(scenario: Scenario) -> tuple[float, str]:
    """Returns the height and the name of the level line: the energy, or kT above the bottom of the well."""
    if kt := scenario.bath_energy:
        bottom = bottom_below(scenario.definition, scenario.parameters, scenario.x0, kt)
        return bottom.level + kt, "bottom + kT"
    if exchanges_energy(scenario):
        return scenario.energy, "E at the start"
    return scenario.energy, f"E = {energy_text(scenario, scenario.energy)}"


def shown_range(scene: Scene) -> tuple[float, float]:
    """Returns the range of the coordinate to show: the path's, and a crossing that is near enough."""
    low, high = _path_range(scene)
    width = high - low
    tip = scene.scenario.definition.intersection(scene.scenario.parameters)
    if tip is not None and low - 2 * width < tip[0] < high + 2 * width:
        # The crossing may be what holds the path in.
        low, high = min(low, tip[0] - width / 4), max(high, tip[0] + width / 4)
    return float(low), float(high)


def _path_range(scene: Scene) -> tuple[float, float]:
    """Returns the range of the coordinate in which the path moves."""
    scenario = scene.scenario
    model = scenario.definition
    region = scenario.region
    is_periodic = any(model.periods)
    if model.scattering_range:
        low, high = region.box[0]
        return low, high
    if region.bounded or not (model.system or model.table_range or is_periodic):
        low, high = density_box(scenario)[0]
        return low, high

    # At top speed a bond would break many times over, so an open side ends soon after the path.
    low, high = visited_range(scene, 0, pad=0.2)
    if not is_periodic:
        is_open = fine_grid(region).open_sides()[0]
        low, high = np.where(is_open, (low, high), region.box[0])
    if not model.is_typed:
        # Nothing happens far out, and the well would shrink to a line.
        high = min(high, low + 3 * np.ptp(region.box[0]))
    return low, high


def _allowed_range(scenario: Scenario, low: float, high: float) -> tuple[float, float]:
    """Returns the ends of the allowed region. On an open side it reaches to `low` or `high`."""
    grid = fine_grid(scenario.region)
    allowed = grid.axes[0][grid.inside] if grid.inside.any() else np.array(scenario.x0)
    left, right = np.where(grid.open_sides()[0], (low, high), allowed[[0, -1]])
    return left, right


def _energy_axis(scenario: Scenario, levels: Array, allowed_levels: Array) -> Axis:
    """Returns an axis that shows the well, the energy and as much of the upper levels as matters.

    Both arrays have the shape (levels, points): over the whole plot, and within the allowed region.
    """
    model = scenario.definition
    energy = scenario.region.energy
    near = allowed_levels if allowed_levels.size else levels
    lower, upper = near[:2]
    depth = max(energy - np.nanmin(lower), 1e-9)

    needs_all_levels = model.system or scenario.electrons.is_excited
    highest = np.nanmax(near[-1] if needs_all_levels else upper)
    ceiling = min(highest, max(energy, np.nanmin(upper)) + depth / 2)
    if model.has_mean_field and np.nanmin(upper) > energy + 2 * depth:
        ceiling = energy + depth / 2  # The upper level would flatten the well.

    shown: list[ArrayLike] = [lower, ceiling]
    is_far_above = (model.scattering_range or model.system) and energy > 3 * np.nanmax(np.abs(levels))
    if not is_far_above:
        shown.append(energy)
    return fitted_axis(energy_title(scenario), shown, pad=0.1)
