"""A free molecule as balls and sticks. The browser plays it, and sheet/ballstick.py draws it still."""

import math
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.specs import Choice
from mdapp.molecules.elements import ELEMENTS
from mdapp.runs.result import SolvedRun
from mdapp.runs.setup import smooth_spacing
from mdapp.scenario import Scenario
from mdapp.views.axes import axis
from mdapp.views.conversions import one_angstrom
from mdapp.views.free_path import Path, molecule_of, path_of
from mdapp.views.measures import MOST_MEASURES, measures_text
from mdapp.views.motion import Atoms
from mdapp.views.orientation import first_axes, rigid_copies
from mdapp.views.panels import Panel, panel, picker_of
from mdapp.views.scene import Scene

MAGNIFY = Choice(
    "magnify",
    "Small vibrations",
    "",
    {"auto": "Magnify small vibrations", "off": "True size"},
    default="auto",
)

# These follow the chemists' custom, and are pale enough for a dark label in either theme.
_COLOURS = {
    "H": "#f4f4f4",
    "He": "#c9f7f7",
    "Li": "#cc8fff",
    "Be": "#c2ee4d",
    "B": "#ffb5b5",
    "C": "#969ba1",
    "N": "#7396ff",
    "O": "#ff6157",
    "F": "#9be065",
    "Ne": "#b3e3f5",
    "Na": "#b983f5",
    "Mg": "#8fe83a",
    "Al": "#c4adad",
    "Si": "#f0c8a0",
    "P": "#ff9a33",
    "S": "#f5df3d",
    "Cl": "#4fd957",
    "Ar": "#80d1e3",
    "Br": "#d97a66",
    "I": "#c77ad1",
}
_OTHER_COLOUR = "#f0a3c8"

# These are in ångström.
_SMALLEST_BALL = 0.15
_HEADROOM = 0.2  # A vibration stays within this, so that the scale need not change as the run grows.
_LEAST_REACH = 1.2
_WIDEST_MAGNIFIED = 0.2
_AT_REST = 2e-4  # A smaller motion is no more than what a relaxation leaves.

_BALL_GROWTH = 0.25  # A ball is larger than the smallest by this share of its covalent radius.
_FACTORS = (200, 100, 50, 20, 10, 5, 2)
_SPACINGS_TO_JUDGE = 25  # In this time the bonds have swung once, so the size of the motion is known.
_FEWEST_FRAMES = 30
_MOST_NUMBERS = 90_000  # The frames are thinned to about so many coordinates.


class _Motion(NamedTuple):
    """A run around its centre of mass, in ångström. Both arrays have the shape (records, atoms, 3)."""

    places: Array
    vibration: Array  # This is how far each atom is from where a rigid molecule would have it.


def molecule(scene: Scene) -> Panel:
    """Returns the atoms of the first run at each frame."""
    if not scene.live:
        return at_the_start(scene.scenario)
    run = scene.live[0]
    frames = _frames_of(run.result)
    in_window = _motion(scene.scenario, frames.x)
    whole = in_window if run.result is run.whole else _motion(scene.scenario, _frames_of(run.whole).x)
    swing = float(np.linalg.norm(whole.vibration, axis=-1).max())
    is_known = run.whole.status != "running" or _has_swung(run.whole)
    suitable = _magnification(swing) if is_known else 1
    factor = suitable if scene.magnifies else 1

    atoms = _atoms(scene.scenario, in_window.places, whole.places + (factor - 1) * whole.vibration)
    atoms["t"] = frames.t * scene.time_scale
    atoms["smooth"] = frames.smooth
    atoms["chosen"] = measures_text(scene.measures, atoms["labels"])
    remarks = [f"{run.label}."] if len(scene.runs) > 1 else []
    if factor > 1:
        atoms["excess"] = (factor - 1) * in_window.vibration.reshape(frames.x.shape)
        remarks.append(f"Vibrations are magnified {factor} times.")
    if is_known and swing < _AT_REST:
        remarks.append("The atoms hardly vibrate.")
    if frames.smooth < len(frames.t):
        remarks.append("Later frames are too sparse to join; zoom in on a plot.")

    picture = _panel(scene.scenario, atoms, remark=" ".join(remarks))
    if suitable > 1:
        picture["picker"] = picker_of(MAGNIFY, "auto" if scene.magnifies else "off")
    return picture


def at_the_start(scenario: Scenario) -> Panel:
    """Returns the molecule as it was given, which needs no calculation."""
    places = _motion(scenario, np.array([scenario.x0])).places
    return _panel(scenario, _atoms(scenario, places, drawn=places), remark="")


def _panel(scenario: Scenario, atoms: Atoms, remark: str) -> Panel:
    model = molecule_of(scenario)
    reach = atoms["reach"]
    bonds = ", ".join(model.name_of(bond) for bond in model.bonds(np.array(scenario.x0))) or "none"
    picture = panel(
        "molecule",
        model.title,
        summary=f"The atoms {', '.join(model.labels)} as balls and sticks. Bonds at the start: {bonds}.",
        x=axis("", -reach, reach),
        y=axis("", -reach, reach),
        traces=[],
        about="balls",
        remark=remark,
        square=True,
    )
    picture["atoms"] = atoms
    return picture


def _motion(scenario: Scenario, x: Array) -> _Motion:
    """Returns the positions `x`, of shape (records, 3N), as they are first seen."""
    model = molecule_of(scenario)
    masses = np.array(scenario.masses or model.masses)[::3]
    places = np.vstack([scenario.x0, x]).reshape(-1, len(masses), 3) / one_angstrom(model)
    places -= np.average(places, axis=1, weights=masses)[:, None]
    places = places @ first_axes(places[0]).T
    start = places[0]
    frames = places[1:]
    middle = (start.min(axis=0) + start.max(axis=0)) / 2
    return _Motion(frames - middle, frames - rigid_copies(start, frames, masses))


def _atoms(scenario: Scenario, places: Array, drawn: Array) -> Atoms:
    """Returns frames with these places. The picture holds all of `drawn`. Both are (frames, atoms, 3)."""
    model = molecule_of(scenario)
    covalent_radii = np.array([ELEMENTS[element].radius for element in model.elements])
    ball_radii = _SMALLEST_BALL + _BALL_GROWTH * covalent_radii
    reaches = (np.linalg.norm(drawn, axis=-1) + ball_radii).max(axis=1)
    return {
        "labels": list(model.labels),
        "colours": [_COLOURS.get(element, _OTHER_COLOUR) for element in model.elements],
        "ballRadii": ball_radii.round(3).tolist(),
        "covalentRadii": covalent_radii.tolist(),
        "reach": float(max(reaches[0] + _HEADROOM, reaches.max(), _LEAST_REACH)),
        "unit": model.units.length,
        "angstrom": one_angstrom(model),
        "chosen": "",
        "mostChosen": MOST_MEASURES,
        "smooth": 1,
        "t": np.zeros(1),
        "places": places.reshape(len(places), -1),
        "excess": None,
    }


def _has_swung(result: SolvedRun) -> bool:
    return bool(result.t[-1] >= _SPACINGS_TO_JUDGE * smooth_spacing(result.scenario))


def _magnification(swing: float) -> int:
    """Returns the factor that makes a vibration of this size, in ångström, plain to see."""
    if swing < _AT_REST:
        return 1
    return next((factor for factor in _FACTORS if factor * swing <= _WIDEST_MAGNIFIED), 1)


def _frames_of(result: SolvedRun) -> Path:
    """Returns as few points of a run's path as keep it smooth.

    A run that is too long for that has half of its frames so at its beginning, and the others spread out.
    """
    t, x, smooth = path_of(result)
    spacing = min(smooth_spacing(result.scenario), (t[-1] - t[0]) / _FEWEST_FRAMES) or math.inf
    _, kept = np.unique(np.floor((t - t[0]) / spacing), return_index=True)
    kept = np.union1d(kept, [len(t) - 1])
    smooth = int(np.searchsorted(kept, smooth))
    half = _MOST_NUMBERS // (2 * x.shape[1])
    if len(kept) > 2 * half:
        later = np.linspace(half, len(kept) - 1, half).round().astype(int)
        kept = np.concatenate([kept[:half], kept[later]])
        smooth = min(smooth, half)
    return Path(t[kept], x[kept], smooth)
