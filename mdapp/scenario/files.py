"""Scenario files, in JSON or TOML, as people save and type them."""

from __future__ import annotations

import json
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from mdapp.inputs.errors import InputError, quoted
from mdapp.inputs.text import decode
from mdapp.models import catalogue
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import model_choice
from mdapp.scenario.format import FORMAT_VERSION, check_version

MAX_FILE_BYTES = 256_000


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Reads a scenario file, such as the dashboard saves.

    Args:
        path: A JSON or TOML file of up to 256 kB, with Scenario's arguments as its keys.

    Returns:
        The Scenario.

    Raises:
        ValueError: If the file cannot be read or has a fault. The message names the cause.
    """
    return Scenario(**read_fields(Path(path)))


def scenario_text(scenario: Scenario) -> str:
    return json.dumps({"version": FORMAT_VERSION, **scenario.to_dict()}, indent=2, ensure_ascii=False) + "\n"


def read_fields(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            return parse_fields(file.read(MAX_FILE_BYTES + 1))
    except OSError as error:
        raise InputError("file", f"cannot read {str(path)!r}: {error.strerror}") from None


def parse_fields(data: bytes) -> dict[str, Any]:
    """The arguments for Scenario in a file's content, not yet validated."""
    if len(data) > MAX_FILE_BYTES:
        raise InputError("file", f"is larger than the limit of {MAX_FILE_BYTES} bytes")
    return _fields_in(decode(data, _meaning))


def _meaning(text: str) -> dict[str, Any]:
    """Where letters beyond ASCII reach the values, a reading must give a valid scenario."""
    fields = _fields_in(text)
    if not repr(fields).isascii():
        Scenario(**fields)
    return fields


def _fields_in(text: str) -> dict[str, Any]:
    table = _parse(text)
    fields = _without_repeats(
        (re.sub(r"[\s-]+", "_", key.strip().lower()), value) for key, value in table.items()
    )
    check_version(fields.pop("version", FORMAT_VERSION))
    if isinstance(fields.get("parameters"), Mapping) and not fields.get("potential"):
        model = catalogue().get(model_choice().parse(fields.get("model") or "conical-2d"))
        spelling = {spec.name.lower(): spec.name for spec in (model.parameters if model else ())}
        pairs = fields["parameters"].items()
        fields["parameters"] = _without_repeats(
            (spelling.get(key.strip().lower(), key), value) for key, value in pairs
        )
    return fields


def _parse(text: str) -> dict[str, Any]:
    if not text.strip():
        raise InputError("file", "is empty")
    is_json = re.match(r"\s*(\{|/[/*]|\[\s*[\d{\[\]])", text)
    try:
        table = json.loads(text, object_pairs_hook=_without_repeats) if is_json else tomllib.loads(text)
    except InputError:
        raise
    except RecursionError:
        raise InputError("file", "is nested too deeply") from None
    except ValueError as error:
        raise InputError(
            "file", f"is not valid {'JSON' if is_json else 'TOML'}: {error}{_hint(text)}"
        ) from None
    if not isinstance(table, dict):
        raise InputError("file", "must hold one scenario, as an object with named fields")
    return table


def _hint(text: str) -> str:
    for pattern, advice in [
        (r"^\s*```", "remove the lines of backticks around it"),
        (r"[“”‘’]", 'use straight quotes, "like this"'),
        (r"[:=]\s*-?\d+,\d", 'a decimal comma needs quotes, "0,5", or write 0.5'),
        (r",\s*\}", "remove the comma before the closing brace"),
        (r"(?m)^\s*\w*[^\W\x00-\x7f]\w*\s*=", 'a name with letters beyond a to z needs quotes, "ω" = 1'),
        (
            r'"[^"\n]*(?<!\\)\\[acdegh-mo-qsv-zA-TV-Z]',
            "a backslash needs single quotes in TOML, and doubling in JSON",
        ),
        (r"//|/\*", "JSON has no comments; TOML has, after #"),
    ]:
        if re.search(pattern, text):
            return f"; {advice}"
    return ""


def _without_repeats(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError("file", f"gives {quoted(key)} twice")
        table[key] = value
    return table
