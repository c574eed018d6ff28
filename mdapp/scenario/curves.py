"""The field `curves`: how it is given, and the units that follow from a table."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import IO, Any

from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.inputs.specs import Spec
from mdapp.models.base import Model
from mdapp.models.curves.checks import check_table
from mdapp.models.curves.reading import MAX_BYTES, read_table, table_text
from mdapp.models.curves.start import USUAL_MASS
from mdapp.models.curves.table import CurveTable
from mdapp.models.units import UnitSystem
from mdapp.scenario.packed_curves import table_in

FIELD = "curves"
_REFERENCE = "sha256:"
_FILE_NAME = re.compile(r"[^\n]{1,250}\.[A-Za-z]{1,5}")

TableFile = str | os.PathLike[str] | IO[str] | IO[bytes]


class TableText(str):
    """A table as plain CSV. Its `repr` is one line, so that a scenario or a row prints no whole table."""

    @cached_property
    def table(self) -> CurveTable:
        return read_table(self)

    @property
    def reference(self) -> str:
        """What stands for the table in a key, and wherever the table itself is kept only once."""
        return _REFERENCE + self.table.digest

    def __repr__(self) -> str:
        names = ", ".join(column.name for column in self.table.columns)
        return f"<table of {self.table.x.size} points: {names}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return TableText, (str(self),)


@lru_cache(maxsize=16)
def text_of(table: CurveTable) -> TableText:
    """Checks a table. Returns one and the same text for equal ones, so that many scenarios hold it once."""
    check_table(table)
    text = TableText(table.text)
    text.table = table
    return text


@dataclass(frozen=True)
class Curves(Spec):
    """A table: its text, plain or packed, a list of its lines, or the Path of its file."""

    def parse(self, value: object) -> TableText:
        if isinstance(value, TableText):
            return value
        if isinstance(value, os.PathLike):
            return read_curves(Path(value))
        if isinstance(value, list | tuple) and all(isinstance(line, str) for line in value):
            value = "\n".join(value)
        if not isinstance(value, str):
            problem = f"must be the text of a table, or the Path of its file, not {quoted(value)}"
            raise InputError(FIELD, problem, code=Code.MALFORMED)
        _refuse_mere_name(value)
        return text_of(table_in(value))


def _refuse_mere_name(text: str) -> None:
    """Refuses a text that only names a table. It may come from a stranger, so it is never opened."""
    advice = "give the table's file with load_curves or --curves"
    if text.startswith(_REFERENCE):
        problem = f"is only the hash of a table that was too large to be repeated here; {advice}"
        raise InputError(FIELD, problem, code=Code.MISSING)
    if _FILE_NAME.fullmatch(text):
        problem = f"takes the table itself, not a name such as {quoted(text)}; {advice}"
        raise InputError(FIELD, problem, code=Code.MALFORMED)


def read_curves(file: TableFile, columns: str | Sequence[str] | None = None) -> TableText:
    """Returns the table in a file, which is named or open. An error says which file it is in."""
    content = _content_of(file)
    try:
        text = content if isinstance(content, str) else table_text(content)
        return text_of(read_table(text, columns))
    except InputError as error:
        field = FIELD if error.field == "file" else error.field
        problem = f"{_name_of(file)}: {error.problem}"
        raise InputError(field, problem, code=error.code, part=error.part) from None


def _content_of(file: TableFile) -> str | bytes:
    """Returns as much of the file as shows whether it is too large."""
    if isinstance(file, str) and "\n" in file:
        problem = "must name a file; for the text of a table, use Scenario(curves=text)"
        raise InputError("path", problem, code=Code.MALFORMED)
    try:
        if isinstance(file, str | os.PathLike):
            with Path(file).expanduser().open("rb") as opened:
                return opened.read(MAX_BYTES + 1)
        if not hasattr(file, "read"):
            raise TypeError(f"a table's file is a path or an open file, not {type(file).__name__}")
        return file.read(MAX_BYTES + 1)
    except OSError as error:
        problem = f"cannot read {_name_of(file)!r}: {error.strerror or error}"
        raise InputError(FIELD, problem, code=Code.UNAVAILABLE) from None
    except UnicodeDecodeError as error:
        problem = f"{_name_of(file)} is not {error.encoding} text; give its name, or open it with mode 'rb'"
        raise InputError(FIELD, problem, code=Code.MALFORMED) from None


def _name_of(file: TableFile) -> str:
    if isinstance(file, str | os.PathLike):
        return os.fspath(file)
    return str(getattr(file, "name", "the file"))


def table_of(given: Mapping[str, Any]) -> CurveTable | None:
    """Returns the table among parsed fields, if there is one."""
    return given[FIELD].table if FIELD in given else None


def without_table(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Returns what `to_dict` gave, with the reference to its table in place of the table."""
    if FIELD not in fields:
        return dict(fields)
    return {**fields, FIELD: fields[FIELD].reference}


def stated_system(table: CurveTable | None) -> UnitSystem | None:
    """Returns the units of a table's header with the atomic mass and time, or None if it states none."""
    if not (table and table.energy_unit and table.length_unit):
        return None
    return UnitSystem(energy=table.energy_unit, length=table.length_unit)


def mass_notes(model: Model, given: Mapping[str, Any]) -> list[str]:
    """Returns a note if a table with units runs with a mass that nobody gave."""
    if not (model.curve_table and model.system) or "masses" in given:
        return []
    return [
        f"No mass was given, so the curves run with {USUAL_MASS:g} electron masses, about a proton's; "
        "set your own, and choose amu as the unit of mass if it is in u."
    ]
