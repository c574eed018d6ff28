"""Scenario files, in JSON or TOML, as people save and type them.

A file holds `version` and Scenario's arguments. One that a page of the dashboard saved also has `page`.
An xyz file stands for the scenario that has just its atoms, and a table for the one with just its curves.
An exported figure, movie or report stands for the scenario file that it holds as its record.
"""

from __future__ import annotations

import codecs
import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.inputs.text import decode
from mdapp.models import catalogue
from mdapp.models.curves.reading import MAX_BYTES, looks_like_table, table_text
from mdapp.molecules.free.reading import xyz_file_text
from mdapp.molecules.free.xyz import XYZ_SUFFIXES, is_xyz
from mdapp.scenario.core import Scenario
from mdapp.scenario.curves import TableFile, read_curves
from mdapp.scenario.fields import DEFAULT_MODEL, model_choice
from mdapp.scenario.format import FORMAT_VERSION, check_version
from mdapp.scenario.keywords import Keywords
from mdapp.scenario.syntax import keys_in, looks_like_json, without_repeats

MAX_FILE_BYTES = 256_000  # Tables of curves come on top of this.
MAX_SAVED_BYTES = 2 * MAX_BYTES  # This leaves room for the largest table, and for those of pinned runs.
_MAX_EXPORT_BYTES = 200_000_000  # A record is looked for within so many.
PAGE_KEY = "page"
EXPORT_KEY = "export"  # It says what made a figure or a movie, and is only for people to read.

_START_OF_RECORD = b'{"export": {"mdapp"'  # assets/modules/publishing/record.js looks for the same.
_STARTS_OF_EXPORTS = (b"\x89PNG", b"%PDF-", b"GIF8", b"<svg", b"<?xml", b"<!DOCTYPE html")

# Each matches a table in a file, which does not count towards MAX_FILE_BYTES.
_FORMS_OF_CURVES = (
    rb'curves"\s*:\s*"[^"]*"',  # a text in JSON
    rb'curves"\s*:\s*\[[^\[\]]*\]',  # a list of texts in JSON
    rb"""curves\s*=\s*(?:"{3}.*?"{3}|'{3}.*?'{3})""",  # a text of several lines in TOML
    rb"curves=z\.[\w-]*",  # in the link of a pinned run
)
_CURVES_IN_FILE = re.compile(b"|".join(_FORMS_OF_CURVES), re.IGNORECASE | re.DOTALL)


class ParsedFile(NamedTuple):
    """What a file holds. Neither part is validated yet."""

    fields: dict[str, Any]  # These are the arguments for Scenario.
    page: Mapping[str, Any] | None


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Reads a scenario file, such as any page of the dashboard saves.

    Args:
        path: A JSON or TOML file with Scenario's arguments as its keys, of up to 256 kB besides its
            `curves`. An xyz file gives the scenario of its atoms, and a table that of its curves.
            A figure that mdapp has exported gives the scenario that it shows.

    Returns:
        The Scenario.

    Raises:
        ValueError: If the file cannot be read or has a fault. The message names the cause.
    """
    return Scenario(**read_fields(Path(path).expanduser()))


def load_curves(
    path: TableFile, *, columns: str | Sequence[str] | None = None, **fields: Unpack[Keywords]
) -> Scenario:
    """Makes a scenario of the curves in a table, such as a scan from a quantum chemistry program.

    The scenario holds the table itself, so it does not need the file again. The units of length and energy
    in the header are the scenario's too, and the table is converted if `units` names others. Masses and
    times are atomic unless `units` says otherwise, as in `units={"mass": "amu", "time": "fs"}`. If the header
    has units and `masses` is left out, the mass is 2000 electron masses, and the scenario's `notes` say so.

    Args:
        path: The file's name, or an open file. Its columns are diabatic, as in `x,V11,V22,V12`, or adiabatic,
            as in `x,E0,E1,d01`. Each may state its unit, as in `R (Å)`.
        columns: What the columns are, if no header says so, such as `"R (Å), V11 (eV), -, V22 (eV)"`.
            A dash skips a column.
        fields: Any of Scenario's arguments. The formulas of a `potential` can call the columns, as in
            `s*V12(x)`; without one, the matrix is the table's own.

    Returns:
        The Scenario.

    Raises:
        ValueError: If the file cannot be read or has a fault. The message names the line and the cause.
    """
    if fields.get("curves") is not None:
        raise InputError("curves", "come from the file, so leave this field out", code=Code.CONFLICT)
    fields["curves"] = read_curves(path, columns)
    return Scenario(**fields)


def scenario_text(scenario: Scenario) -> str:
    """Returns the text of a file that holds a scenario alone."""
    return file_text(scenario.to_dict())


def file_text(table: Mapping[str, Any]) -> str:
    """Returns the text of a file with these keys, after the version of the format."""
    return json.dumps({"version": FORMAT_VERSION, **table}, indent=2, ensure_ascii=False) + "\n"


def read_fields(path: Path) -> dict[str, Any]:
    """Returns the arguments for Scenario in a file, not yet validated. A table on disk stays a Path."""
    if path.suffix.lower() in XYZ_SUFFIXES:
        return {"atoms": path}
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_EXPORT_BYTES if path.is_file() else MAX_SAVED_BYTES + 1)
    except OSError as error:
        problem = f"cannot read {str(path)!r}: {error.strerror}"
        raise InputError("file", problem, code=Code.UNAVAILABLE) from None
    data = record_in(data)[: MAX_SAVED_BYTES + 1]
    if path.is_file() and _is_table(data):  # A pipe cannot be read a second time.
        return {"curves": path}
    return parse_fields(data)


def record_in(data: bytes) -> bytes:
    """Returns the record in an export's content. Any other content is returned as it is."""
    start = data.find(_START_OF_RECORD)
    if start < 0:
        if data.startswith(_STARTS_OF_EXPORTS):
            problem = "holds no scenario; only an export of mdapp does, until another program saves it anew"
            raise InputError("file", problem, code=Code.MISSING)
        return data
    text = data[start : start + MAX_SAVED_BYTES].decode("latin-1")
    try:
        _, length = json.JSONDecoder().raw_decode(text)
    except (ValueError, RecursionError):
        raise InputError(
            "file", "holds a scenario that is damaged or too large", code=Code.MALFORMED
        ) from None
    return data[start : start + length]


def parse_fields(data: bytes) -> dict[str, Any]:
    """Returns the arguments for Scenario in a file's content, not yet validated."""
    return parse_file(data).fields


def parse_file(data: bytes) -> ParsedFile:
    if _is_table(data):
        return ParsedFile({"curves": table_text(data)}, page=None)
    _check_size(data)
    if is_xyz(text := xyz_file_text(data)):
        return ParsedFile({"atoms": text}, page=None)
    return _parsed_text(decode(data, _meaning))


def _is_table(data: bytes) -> bool:
    """Whether a file is a bare table. Its beginning tells, in any encoding."""
    text = data[:MAX_FILE_BYTES].replace(b"\0", b"").decode("utf-8-sig", errors="ignore")
    return not looks_like_json(text) and looks_like_table(text)


def _check_size(data: bytes) -> None:
    """Refuses a file that is too large apart from its tables, without parsing it."""
    if len(data) <= MAX_FILE_BYTES:
        return
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.replace(b"\0", b"")  # What remains of a plain letter is that letter.
    if len(data) > MAX_SAVED_BYTES or len(_CURVES_IN_FILE.sub(b"", data)) > MAX_FILE_BYTES:
        raise InputError("file", f"is larger than the limit of {MAX_FILE_BYTES} bytes", code=Code.TOO_LARGE)


def _meaning(text: str) -> ParsedFile:
    """Returns what one reading of a file in an unknown encoding says.

    Where letters beyond ASCII reach the fields, the reading must give a valid scenario.
    """
    parsed = _parsed_text(text)
    if not repr(parsed.fields).isascii():
        Scenario(**parsed.fields)
    return parsed


def _parsed_text(text: str) -> ParsedFile:
    fields = without_repeats((_usual_key(key), value) for key, value in keys_in(text).items())
    check_version(fields.pop("version", FORMAT_VERSION))
    fields.pop(EXPORT_KEY, None)

    page = fields.pop(PAGE_KEY, None)
    if page is not None and not isinstance(page, Mapping):
        problem = f"must be a table with 'path' and 'settings', not {quoted(page)}"
        raise InputError(PAGE_KEY, problem, code=Code.MALFORMED)

    # In a typed matrix, names that differ in their case are different names.
    is_typed = fields.get("potential") or fields.get("curves")
    if isinstance(fields.get("parameters"), Mapping) and not is_typed:
        fields["parameters"] = _in_models_spelling(fields["parameters"], fields.get("model") or DEFAULT_MODEL)
    return ParsedFile(fields, page)


def _usual_key(key: str) -> str:
    """Returns a key such as "T end" as the field's name, `t_end`."""
    return re.sub(r"[\s-]+", "_", key.strip().lower())


def _in_models_spelling(parameters: Mapping[str, Any], model_name: object) -> dict[str, Any]:
    """Returns the parameters under the model's own names for them, whatever case they were typed in."""
    model = catalogue().get(model_choice().parse(model_name))
    spelling = {spec.name.lower(): spec.name for spec in model.parameters} if model else {}
    return without_repeats(
        (spelling.get(name.strip().lower(), name), value) for name, value in parameters.items()
    )
