"""Starting points for a potential of one's own. Links rely on them, so they never change."""

from __future__ import annotations

from typing import NamedTuple


class Template(NamedTuple):
    title: str
    values: dict[str, str]  # defaults for keys of the state


def _template(title: str, coordinates: str, upper: list[list[str]], **others: str) -> Template:
    """`upper` is the upper triangle, row by row."""
    entries = {f"v.{i}.{j}": entry for i, row in enumerate(upper, 1) for j, entry in enumerate(row, i)}
    values = {key.replace("__", "."): value for key, value in others.items()}
    return Template(title, {"coordinates": coordinates, "states": str(len(upper)), **entries, **values})


TEMPLATES = {
    "two-wells": _template(
        "Two shifted wells",
        "x",
        [["(x + a)^2/2", "d"], ["(x - a)^2/2"]],
        p__a="1", p__d="0.1", x0__1="-2.5", energy="2", t_end="20",
    ),
    "jahn-teller": _template(
        "Jahn-Teller cone (2D)",
        "x, y",
        [["(x^2 + w y^2)/2 + k (x - a)", "k y"], ["(x^2 + w y^2)/2 - k (x - a)"]],
        p__w="1.7", p__k="0.4", p__a="1.6", x0__1="-1.5", x0__2="0.5", energy="2", t_end="40",
    ),
    "ladder": _template(
        "Ladder of three states",
        "x",
        [["x^2/2 + x", "d", "d/2"], ["x^2/2 - x", "d"], ["x^2/2 + g"]],
        p__d="0.2", p__g="0.6", x0__1="-2.5", energy="1.5", t_end="8",
    ),
    "oscillator": _template(
        "Harmonic oscillator",
        "x",
        [["w^2 x^2/2", "0"], ["w^2 x^2/2 + g"]],
        p__w="1", p__g="3", x0__1="0", energy="1", t_end="50",
    ),
}  # fmt: skip
