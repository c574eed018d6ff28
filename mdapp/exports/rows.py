"""Summaries, such as the rows of a sweep, as tables with one number or text in each cell."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import CURVES
from mdapp.scenario.format import FORMAT_VERSION
from mdapp.scenario.links.curves import fits_link
from mdapp.scenario.packed_curves import packed
from mdapp.version import __version__

_STARTS_OF_A_FORMULA = ("=", "+", "-", "@")


def flattened(row: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the row with a key for each number in its lists and tables, such as `x.1` or `diabatic0`."""
    cells: dict[str, Any] = {}
    for key, value in row.items():
        cells |= _cells(key, value)
    return cells


def _cells(key: str, value: Any) -> dict[str, Any]:
    """Returns the cells that one entry of a row fills, by their columns."""
    if key == "averages":
        return {f"mean {name}": mean for name, mean in value.items()}
    if key == "populations":
        return {f"{basis}{k}": share for basis, shares in value.items() for k, share in enumerate(shares)}
    if key == "warnings":
        return {key: " ".join(value)}
    if key == "check":
        return {f"check.{name}": cell for name, cell in flattened(value).items()}
    if key == "scenario":  # The cell can be saved as a scenario file.
        return {key: json.dumps({"version": FORMAT_VERSION, **_with_short_table(value)})}
    if isinstance(value, list):
        return {f"{key}.{k}": component for k, component in enumerate(value, 1)}
    return {key: value}


def with_origin(
    rows: Iterable[dict[str, Any]], scenario: Scenario | None, **more: object
) -> Iterator[dict[str, Any]]:
    """Yields the rows of one result. The first gains its scenario and these cells, unless it has them."""
    origin = {**more, "scenario": scenario.to_dict()} if scenario else more
    for row in rows:
        yield row | {key: cell for key, cell in origin.items() if key not in row}
        origin = {}


def with_short_tables(rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Returns the rows of a sweep with their scenarios as the cells have them."""
    return [{**row, "scenario": _with_short_table(row["scenario"])} for row in rows]


def _with_short_table(fields: Mapping[str, Any]) -> Mapping[str, Any]:
    """Returns a scenario's fields with any table packed, or only named if a cell could not hold it."""
    if "curves" not in fields:
        return fields
    text = CURVES.parse(fields["curves"])
    return {**fields, "curves": packed(text.table) if fits_link(text.table) else text.reference}


def rows_as_columns(rows: Iterable[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Returns a column for each key of the flattened rows, with None where a row lacks that key."""
    flat_rows = [flattened(row) for row in rows]
    names = dict.fromkeys(name for row in flat_rows for name in row)
    return {name: [row.get(name) for row in flat_rows] for name in names}


def rows_as_csv(rows: Iterable[Mapping[str, Any]]) -> str:
    """Returns a line of headers and a line for each row, with the version of mdapp in a further column."""
    columns = rows_as_columns({**row, "mdapp": __version__} for row in rows)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_guarded, columns))
    for line in zip(*columns.values(), strict=True):
        writer.writerow(map(_guarded, line))
    return text.getvalue()


def _guarded(cell: Any) -> Any:
    """Returns the cell in a form that a spreadsheet does not take for a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(_STARTS_OF_A_FORMULA):
        return "'" + cell
    return cell
