"""The views that only a molecule has: its atoms and its orbitals."""

import numpy as np

from mdapp.arrays import Array
from mdapp.models.molecule import Molecule
from mdapp.views.axes import Axis, axis, fitted_axis
from mdapp.views.conversions import one_bohr
from mdapp.views.inks import OTHERS
from mdapp.views.labels import energy_title, with_unit
from mdapp.views.panels import Panel, panel
from mdapp.views.scene import Scene
from mdapp.views.style import THIN_WIDTH
from mdapp.views.traces import line

_ROOM_FOR_AN_ATOM = 0.9  # in bohr


def atoms(scene: Scene) -> Panel:
    """Returns the tracks of the atoms. Playback draws the atoms themselves."""
    model = scene.scenario.definition
    r = np.concatenate([run.result.x[:, 0] for run in scene.live])
    ends = np.array([r.min(), r.max()])
    tracks_x = [x + ends * dx for _, x, _, dx, _ in model.atoms]
    tracks_y = [y + ends * dy for _, _, y, _, dy in model.atoms]
    room = _ROOM_FOR_AN_ATOM * one_bohr(model)

    def axis_around(name: str, tracks: list[Array]) -> Axis:
        title = with_unit(name, scene.units.length)
        return axis(title, np.min(tracks) - room, np.max(tracks) + room)

    traces = [
        line(x, y, "muted", "track of an atom", width=THIN_WIDTH, dash="dot")
        for x, y in zip(tracks_x, tracks_y, strict=True)
    ]
    return panel(
        "molecule",
        model.title,
        summary=f"The atoms of {model.title}, as R goes between {ends[0]:.3g} and {ends[1]:.3g}.",
        x=axis_around("x", tracks_x),
        y=axis_around("y", tracks_y),
        traces=traces,
        square=True,
    )


def orbitals(scene: Scene) -> Panel:
    """Returns the orbital energies along the first run's path."""
    model = scene.scenario.definition
    assert isinstance(model, Molecule)
    result = scene.live[0].result
    t, r = scene.curve(result, result.x[:, 0], points_per_column=1)
    energies = model.orbital_energies(r).T
    occupied, empty = energies[: model.table.occupied], energies[model.table.occupied :]
    traces = [line(t, level, OTHERS[0], "occupied") for level in occupied]
    traces += [line(t, level, OTHERS[1], "empty", dash="dash") for level in empty]
    return panel(
        "orbitals",
        "Orbital energies",
        summary=f"Orbital energies along the path: {len(occupied)} occupied, {len(empty)} empty.",
        x=scene.time_axis(),
        y=fitted_axis(energy_title(scene.scenario), [energies]),
        traces=traces,
    )
