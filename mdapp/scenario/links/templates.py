"""Starting points for a potential of one's own. Links rely on them, so they never change."""

from __future__ import annotations

from typing import NamedTuple


class Template(NamedTuple):
    title: str
    values: dict[str, str]  # These are defaults for the keys of a state.


def _template(title: str, *, coordinates: str, upper: list[list[str]], others: dict[str, str]) -> Template:
    """Returns a template whose matrix has this `upper` triangle, which is given row by row."""
    values = {"coordinates": coordinates, "states": str(len(upper))}
    for i, row in enumerate(upper, start=1):
        for j, entry in enumerate(row, start=i):
            values[f"v.{i}.{j}"] = entry
    return Template(title, values | others)


NO_TEMPLATE = "none"
TEMPLATES = {
    NO_TEMPLATE: _template(
        "None",
        coordinates="x",
        upper=[["x^2/2", "0"], ["x^2/2 + 1"]],
        others={"x0.1": "-1", "t_end": "20"},
    ),
    "two-wells": _template(
        "Two shifted wells",
        coordinates="x",
        upper=[["(x + a)^2/2", "d"], ["(x - a)^2/2"]],
        others={"p.a": "1", "p.d": "0.1", "x0.1": "-2.5", "energy": "2", "t_end": "20"},
    ),
    "jahn-teller": _template(
        "Jahn-Teller cone (2D)",
        coordinates="x, y",
        upper=[["(x^2 + w y^2)/2 + k (x - a)", "k y"], ["(x^2 + w y^2)/2 - k (x - a)"]],
        others={
            "p.w": "1.7",
            "p.k": "0.4",
            "p.a": "1.6",
            "x0.1": "-1.5",
            "x0.2": "0.5",
            "energy": "2",
            "t_end": "40",
        },
    ),
    "ladder": _template(
        "Ladder of three states",
        coordinates="x",
        upper=[["x^2/2 + x", "d", "d/2"], ["x^2/2 - x", "d"], ["x^2/2 + g"]],
        others={"p.d": "0.2", "p.g": "0.6", "x0.1": "-2.5", "energy": "1.5", "t_end": "8"},
    ),
    "oscillator": _template(
        "Harmonic oscillator",
        coordinates="x",
        upper=[["w^2 x^2/2", "0"], ["w^2 x^2/2 + g"]],
        others={"p.w": "1", "p.g": "3", "x0.1": "0", "energy": "1", "t_end": "50"},
    ),
}
