"""The two lowest surfaces in 3D, where they meet."""

import numpy as np

from mdapp.analysis.ergodic import fine_grid
from mdapp.arrays import Array
from mdapp.models.base import point_text
from mdapp.scenario import Scenario
from mdapp.views.axes import axis
from mdapp.views.inks import OTHERS
from mdapp.views.labels import coordinate_title, energy_title
from mdapp.views.panels import Panel, panel
from mdapp.views.scene import Scene
from mdapp.views.traces import Trace

_POINTS = 45


def surfaces(scene: Scene) -> Panel:
    """Returns the two lowest surfaces around the intersection, or else around the smallest gap."""
    scenario = scene.scenario
    model = scenario.definition
    centre = _meeting_point(scenario)
    reach = np.ptp(scenario.region.box, axis=1).min() / 8
    x, y = (np.linspace(middle - reach, middle + reach, _POINTS) for middle in centre)
    levels = model.levels(np.stack(np.meshgrid(x, y), axis=-1), scenario.parameters)[:2]
    lower, upper = levels - levels.mean(axis=0)  # Their common slope would hide the cone.
    smallest_gap = np.nan_to_num(upper - lower, nan=np.inf).min()
    return panel(
        "surfaces",
        "The two surfaces where they meet",
        summary=f"The two lowest surfaces around {point_text(centre)}; they come within {smallest_gap:.2g}.",
        x=axis(coordinate_title(scenario, 0), x[0], x[-1]),
        y=axis(coordinate_title(scenario, 1), y[0], y[-1]),
        z={"title": energy_title(scenario, "λ − mean")},
        traces=[
            Trace(type="surface", x=x, y=y, z=lower, ink=OTHERS[0], name="λ₀"),
            Trace(type="surface", x=x, y=y, z=upper, ink=OTHERS[1], name="λ₁"),
        ],
    )


def _meeting_point(scenario: Scenario) -> Array:
    """Returns the model's intersection, or else the point with the smallest gap. Its shape is (2,)."""
    if tip := scenario.definition.intersection(scenario.parameters):
        return np.array(tip)
    grid = fine_grid(scenario.region)
    gaps = np.nan_to_num(grid.levels[1] - grid.levels[0], nan=np.inf)
    return np.array([values[0] for values in grid.points(gaps == gaps.min())])
