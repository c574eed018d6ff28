"""A still picture of a free molecule for a Plotly figure: the tracks of its atoms, and the atoms at the end.

It is made of flat shapes, so it needs no WebGL and can be saved as an image.
"""

import itertools

import numpy as np

from mdapp.arrays import Array
from mdapp.views import style
from mdapp.views.motion import Atoms
from mdapp.views.sheet import lettering
from mdapp.views.styling import Plotly, colour, escaped

REMARK = "The atoms at the end, over their tracks."

_STICK_SETBACK = 0.05  # in ångström. A stick across the view goes behind both of its balls.
_LARGEST_LABEL = 15  # in pixels
_LABEL_ROOM = 1.9  # A label may be so many radii of its ball wide.
_MARGIN = 0.1  # in ångström
_GLINT_OFFSET = np.array([-0.42, 0.48])  # in radii of its ball, as is the next
_GLINT_RADIUS = 0.2


def tracks(atoms: Atoms) -> list[Plotly]:
    """Returns a line for each atom through the frames that may be joined."""
    joined = _drawn(atoms)[: atoms["smooth"]]
    look = {"type": "scatter", "mode": "lines", "showlegend": False, "hoverinfo": "name"}
    pen = {"color": colour("muted"), "width": style.THIN_WIDTH}
    return [
        look | {"x": track[:, 0], "y": track[:, 1], "name": escaped(label), "line": pen}
        for label, track in zip(atoms["labels"], joined.swapaxes(0, 1), strict=True)
    ]


def ranges(atoms: Atoms) -> Array:
    """Returns the ranges across and upwards that hold all the frames, shape (2, 2)."""
    seen = _drawn(atoms)[..., :2]
    room = np.array(atoms["ballRadii"])[:, None] + _MARGIN
    return np.transpose([(seen - room).min(axis=(0, 1)), (seen + room).max(axis=(0, 1))])


def shapes(atoms: Atoms, scale: float) -> list[Plotly]:
    """Returns the balls and the sticks of the last frame, the farthest first. `scale` is pixels per Å."""
    actual = atoms["places"][-1].reshape(-1, 3)
    drawn = _drawn(atoms)[-1]
    layers = [(place[2], _ball(atoms, atom, place[:2], scale)) for atom, place in enumerate(drawn)]
    whole, gone = style.STICK_FADING
    for first, second in itertools.combinations(range(len(drawn)), 2):
        usual_length = atoms["covalentRadii"][first] + atoms["covalentRadii"][second]
        stretch = float(np.linalg.norm(actual[first] - actual[second])) - usual_length
        strength = min(1, (gone - stretch) / (gone - whole))
        if strength > 0:
            depth = (drawn[first, 2] + drawn[second, 2]) / 2 - _STICK_SETBACK
            ends = _foot(atoms, drawn, first, second), _foot(atoms, drawn, second, first)
            layers.append((depth, [_stick(*ends, strength)]))
    layers.sort(key=lambda layer: layer[0])
    return [shape for _, layer in layers for shape in layer]


def _drawn(atoms: Atoms) -> Array:
    """Returns the places with their magnified vibrations, shape (frames, atoms, 3)."""
    places = atoms["places"]
    if atoms["excess"] is not None:
        places = places + atoms["excess"]
    return places.reshape(len(places), -1, 3)


def _ball(atoms: Atoms, atom: int, centre: Array, scale: float) -> list[Plotly]:
    radius = atoms["ballRadii"][atom]
    ball = _circle(centre, radius, atoms["colours"][atom]) | {"line": {"color": style.BALL_RIM, "width": 1}}
    fitting_size = _LABEL_ROOM * scale * radius / max(lettering.width_of(atoms["labels"][atom], 1), 1)
    size = min(int(fitting_size), _LARGEST_LABEL)
    if size >= lettering.SMALL_TYPE:
        font = {"size": size, "color": style.BALL_LABEL}
        ball["label"] = {"text": escaped(atoms["labels"][atom]), "font": font}
    glint = _circle(centre + radius * _GLINT_OFFSET, radius * _GLINT_RADIUS, "rgba(255, 255, 255, 0.5)")
    return [ball, glint]


def _circle(centre: Array, radius: float, paint: str) -> Plotly:
    x, y = centre.tolist()
    box = {"x0": x - radius, "x1": x + radius, "y0": y - radius, "y1": y + radius}
    return {"type": "circle", **box, "fillcolor": paint, "opacity": 1, "line": {"width": 0}}


def _foot(atoms: Atoms, drawn: Array, atom: int, other: int) -> Array:
    """Returns where in the picture a stick leaves one atom's ball for another's."""
    along = drawn[other] - drawn[atom]
    rise = np.sqrt(atoms["ballRadii"][atom] ** 2 - (style.STICK_WIDTH / 2) ** 2)
    return np.asarray(drawn[atom] + along * min(0.5, rise / np.linalg.norm(along)))[:2]


def _stick(start: Array, end: Array, strength: float) -> Plotly:
    """Returns a stick as a filled outline, which grows with a zoom as the balls do."""
    along = end - start
    across = np.array([-along[1], along[0]]) * style.STICK_WIDTH / 2 / (np.linalg.norm(along) or 1)
    corners = [start + across, end + across, end - across, start - across]
    path = f"M {' L '.join(f'{x:.4f},{y:.4f}' for x, y in corners)} Z"
    paint = {"fillcolor": style.STICK_COLOUR, "opacity": strength, "line": {"width": 0}}
    return {"type": "path", "path": path, **paint}
