"""Short tables for a notebook. Nothing in a cell is read as markup."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mdapp.inputs.specs import rounded_text

_MOST_NUMBERS = 8


def _cell(value: Any, digits: int = 4) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{_cell(name)}: {_cell(each)}" for name, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(_cell, value[:_MOST_NUMBERS])) + ", …" * (len(value) > _MOST_NUMBERS)
    text = rounded_text(value, digits) if isinstance(value, float) else "–" if value is None else str(value)
    return html.escape(text).replace("$", "<span>$</span>")  # Jupyter would typeset what lies between two


def table_html(
    title: str, rows: Iterable[Sequence[Any]], warnings: Iterable[str] = (), digits: int = 4
) -> str:
    lines = "".join(
        "<tr>" + "".join(f'<td style="text-align: left">{_cell(each, digits)}</td>' for each in row) + "</tr>"
        for row in rows
    )
    doubts = "".join(f"<p><b>Warning:</b> {_cell(text)}</p>" for text in warnings)
    return f"<div><b>{_cell(title)}</b><table>{lines}</table>{doubts}</div>"


def summary_html(title: str, summary: Mapping[str, Any], *keys: str) -> str:
    rows = ((key, summary[key]) for key in keys if summary.get(key) is not None)
    return table_html(title, rows, summary["warnings"])
