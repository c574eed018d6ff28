"""Values as text for people, and short tables for a notebook. Nothing in a cell is read as markup."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mdapp.inputs.numbers import rounded_text

_MOST_NUMBERS = 8  # of a list, in one cell


def cell_text(value: Any, digits: int = 3) -> str:
    """Returns a value for a table or a sentence: a float is rounded, and a missing value is a dash."""
    if value is None:
        return "–"
    if not isinstance(value, float):
        return str(value)
    return "–" if math.isnan(value) else rounded_text(value, digits)


def table_html(
    title: str, rows: Iterable[Sequence[Any]], warnings: Iterable[str] = (), digits: int = 4
) -> str:
    """Returns a table under its title, with the warnings below it."""
    lines = []
    for row in rows:
        cells = "".join(f'<td style="text-align: left">{_cell_html(value, digits)}</td>' for value in row)
        lines.append(f"<tr>{cells}</tr>")
    doubts = "".join(f"<p><b>Warning:</b> {_cell_html(text)}</p>" for text in warnings)
    return f"<div><b>{_cell_html(title)}</b><table>{''.join(lines)}</table>{doubts}</div>"


def summary_html(title: str, summary: Mapping[str, Any], *keys: str) -> str:
    """Returns a table of those keys that have a value in the summary, with its warnings."""
    rows = [(key, summary[key]) for key in keys if summary.get(key) is not None]
    return table_html(title, rows, summary["warnings"])


def _cell_html(value: Any, digits: int = 4) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{_cell_html(name)}: {_cell_html(each)}" for name, each in value.items())
    if isinstance(value, list):
        items = [_cell_html(each) for each in value[:_MOST_NUMBERS]]
        if len(value) > _MOST_NUMBERS:
            items.append("…")
        return ", ".join(items)
    # Jupyter would typeset whatever lies between two dollar signs.
    return html.escape(cell_text(value, digits)).replace("$", "<span>$</span>")
