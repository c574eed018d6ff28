"""Runs, packets, swarms and exact states as CSV and NPZ files that say where they came from.

A file may hold several results, each under a name.
"""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from mdapp.computation import Solved
from mdapp.models.free_molecule import FreeMolecule
from mdapp.quantities import Dimension, unit_text
from mdapp.runs.result import SolvedRun
from mdapp.scenario.format import FORMAT_VERSION
from mdapp.version import __version__

Page = Mapping[str, Any]  # This is the path and the settings of the dashboard's page that a file comes from.

_BASIC_UNITS = {
    "t": Dimension.TIME,
    "x": Dimension.LENGTH,
    "p": Dimension.MOMENTUM,
    "energy": Dimension.ENERGY,
}
_SLASHES = re.compile(r"[/\\]")  # In an archive they would make folders of a name.
_LONGEST_CELL = 32_000  # Excel's cells hold 32 767 characters.
# Escaped commas make a piece longer, but at most 2.3 times: each number has three characters or more.
_PIECE = re.compile(r"(.{1,12000}[^\n]*)\n", re.DOTALL)


def series_as_csv(
    results: Mapping[str, Solved], *, is_partial: bool = False, page: Page | None = None
) -> str:
    """Returns a line of `#` and JSON about the results, a line of headers, and the lines of each result.

    The first column, `run`, has the result's name. A column that a result lacks is NaN in its lines.
    """
    tables = {name: result.to_dict() for name, result in results.items()}
    headers = list(dict.fromkeys(header for columns in tables.values() for header in columns))

    text = io.StringIO(newline="")
    about = _about(results, is_partial, page)
    for fields in about.get("scenarios", {}).values():
        if "curves" in fields:
            fields["curves"] = _in_cells(fields["curves"])
    text.write(f"# {_json_for_a_csv_file(about)}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["run", *headers])
    for name, columns in tables.items():
        first_column = next(iter(columns.values()))
        lacking = np.full(len(first_column), np.nan)
        lines = np.column_stack([columns.get(header, lacking) for header in headers])
        writer.writerows([name, *line] for line in lines.tolist())
    return text.getvalue()


def series_as_npz(
    results: Mapping[str, Solved], *, is_partial: bool = False, page: Page | None = None
) -> bytes:
    """Returns an archive with JSON text under `about`, and each column and further array under `NAME/KEY`."""
    results = {_SLASHES.sub("_", name): result for name, result in results.items()}
    arrays: dict[str, Any] = {"about": json.dumps(_about(results, is_partial, page))}
    for name, result in results.items():
        for key, array in (result.to_dict() | result.further_arrays()).items():
            arrays[f"{name}/{key}"] = array
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def _about(results: Mapping[str, Solved], is_partial: bool, page: Page | None) -> dict[str, Any]:
    """Returns what a reader needs besides the numbers. Each table in it goes by the results' names."""
    about: dict[str, Any] = {"version": FORMAT_VERSION, "mdapp": __version__}
    if is_partial:
        about["partial"] = True
    for name, result in results.items():
        for topic, facts in _about_one(result).items():
            about.setdefault(topic, {})[name] = facts
    if page:
        about["page"] = page
    return about


def _about_one(result: Solved) -> dict[str, Any]:
    """Returns a result's entry for each table. Among the units, an empty text means none, or none stated."""
    model = result.scenario.definition
    about = {
        "scenarios": {"version": FORMAT_VERSION, **result.scenario.to_dict()},
        "warnings": list(result.warnings),
        "units": {name: unit_text(dimension, model) for name, dimension in _BASIC_UNITS.items()},
        "column_units": {column: recorded.unit for column, recorded in result.quantities().items()},
    }
    if isinstance(model, FreeMolecule):  # Each atom has three of the columns x1, x2, … in turn.
        about["atoms"] = list(model.labels)
    # Its scenario decides a run. The others depend on more, such as a swarm's members or a packet's grid.
    if not isinstance(result, SolvedRun):
        about["summaries"] = result.summary()
    return about


def _in_cells(table: str) -> str | list[str]:
    """Returns a table of curves whole if a spreadsheet's cell holds it, and else as pieces of whole lines."""
    if len(_json_for_a_csv_file(table)) <= _LONGEST_CELL:
        return table
    pieces: list[str] = _PIECE.findall(table)
    return pieces


def _json_for_a_csv_file(value: object) -> str:
    """Returns JSON in which a space follows every comma, so that a spreadsheet finds no formula in it.

    The commas within texts, such as a potential's formulas, are escaped.
    """
    separator = "\0"  # JSON has this character nowhere else, as it escapes it within texts.
    text = json.dumps(value, separators=(separator, ": "))
    return text.replace(",", r"\u002c").replace(separator, ", ")
