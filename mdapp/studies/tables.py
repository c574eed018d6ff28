"""Results as tables: for people to read, and as CSV and NPZ files that say where they came from."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mdapp.dynamics.driver.result import SolvedRun
from mdapp.inputs.display import cell_text as cell_text
from mdapp.scenario.files import FORMAT_VERSION
from mdapp.studies.ensembles import Row
from mdapp.studies.overview import overview as overview
from mdapp.version import __version__


def flattened(row: Row) -> dict[str, Any]:
    """One value to a key."""
    flat: dict[str, Any] = {}
    for key, value in row.items():
        if key == "averages":
            flat |= {f"mean {name}": mean for name, mean in value.items()}
        elif key == "populations":
            flat |= {
                f"{basis}{k}": share for basis, shares in value.items() for k, share in enumerate(shares)
            }
        elif key == "warnings":
            flat[key] = " ".join(value)
        elif key == "check":
            flat |= {f"check.{name}": each for name, each in flattened(value).items()}
        elif isinstance(value, list):
            flat |= {f"{key}.{k}": component for k, component in enumerate(value, 1)}
        else:
            flat[key] = json.dumps({"version": FORMAT_VERSION, **value}) if key == "scenario" else value
    return flat


def _as_text(cell: Any) -> Any:
    """Keeps a spreadsheet from reading text as a formula."""
    return "'" + cell if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def rows_as_csv(rows: Sequence[Row]) -> str:
    flat = [flattened(row) | {"mdapp": __version__} for row in rows]
    columns = list(dict.fromkeys(key for row in flat for key in row))
    text = io.StringIO()
    lines: list[list[Any]] = [columns, *([row.get(column) for column in columns] for row in flat)]
    csv.writer(text, lineterminator="\n").writerows(map(_as_text, line) for line in lines)
    return text.getvalue()


def _units(result: SolvedRun) -> dict[str, str]:
    """Of the columns. `mass` is in electron masses, and an empty text means no unit."""
    units = result.scenario.definition.units
    time = units.time if units.time_scale == 1 else f"{units.time_scale:.12g} {units.time}"
    return {"t": time, "x": units.length, "p": units.momentum, "energy": units.energy}


def _about(results: Mapping[str, SolvedRun]) -> dict[str, Any]:
    runs = {
        name: {"version": FORMAT_VERSION, **result.scenario.to_dict()} for name, result in results.items()
    }
    warnings = {name: result.warnings for name, result in results.items()}
    units = {name: _units(result) for name, result in results.items()}
    return {
        "version": FORMAT_VERSION,
        "mdapp": __version__,
        "scenarios": runs,
        "warnings": warnings,
        "units": units,
    }


def series_as_csv(results: Mapping[str, SolvedRun]) -> str:
    """The first line is `#` and JSON. Its own commas are followed by a space, those in formulas escaped."""
    about = json.dumps(_about(results), separators=("\0", ": ")).replace(",", r"\u002c").replace("\0", ", ")
    text = io.StringIO(newline="")
    text.write(f"# {about}\n")
    writer = csv.writer(text, lineterminator="\n")
    by_run = {name: result.to_dict() for name, result in results.items()}
    headers = list(dict.fromkeys(header for columns in by_run.values() for header in columns))
    writer.writerow(["run", *headers])
    for name, columns in by_run.items():
        lacking = np.full(len(columns["t"]), np.nan)
        lines = np.column_stack([columns.get(header, lacking) for header in headers]).tolist()
        writer.writerows([name, *line] for line in lines)
    return text.getvalue()


def series_as_npz(results: Mapping[str, SolvedRun]) -> bytes:
    """`about` is JSON text; the other keys are `run/column`."""
    arrays: dict[str, Any] = {"about": json.dumps(_about(results))}
    for name, result in results.items():
        parts = result.to_dict() | {"psi": result.psi, "density": result.density, "box": result.box}
        arrays |= {f"{name}/{key}": array for key, array in parts.items()}
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()
