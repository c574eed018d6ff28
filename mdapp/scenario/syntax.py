"""Parses the JSON or TOML of a scenario file, with advice on the slips that people make in typing it."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Iterable
from typing import Any

from mdapp.inputs.errors import Code, InputError, quoted

# JSON opens with a brace, with a list that is no TOML table, or by mistake with a comment.
_START_OF_JSON = re.compile(r"\s*(\{|/[/*]|\[\s*[\d{\[\]])")
# Each is a pattern in a text that cannot be parsed, and the advice for it. The first that matches is given.
_LIKELY_SLIPS = (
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
)


def looks_like_json(text: str) -> bool:
    """Returns whether a text begins as JSON does."""
    return _START_OF_JSON.match(text) is not None


def keys_in(text: str) -> dict[str, Any]:
    """Returns the keys of a text in either language, with their values."""
    if not text.strip():
        raise InputError("file", "is empty", code=Code.MISSING)
    is_json = looks_like_json(text)
    try:
        table = json.loads(text, object_pairs_hook=without_repeats) if is_json else tomllib.loads(text)
    except InputError:
        raise
    except RecursionError:
        raise InputError("file", "is nested too deeply", code=Code.TOO_LARGE) from None
    except ValueError as error:
        language = "JSON" if is_json else "TOML"
        problem = f"is not valid {language}: {error}{_advice(text)}"
        raise InputError("file", problem, code=Code.MALFORMED) from None
    if not isinstance(table, dict):
        problem = "must hold one scenario, as an object with named fields"
        raise InputError("file", problem, code=Code.MALFORMED)
    return table


def _advice(text: str) -> str:
    """Returns the end of the message about a text that cannot be parsed. It may be empty."""
    for pattern, advice in _LIKELY_SLIPS:
        if re.search(pattern, text):
            return f"; {advice}"
    return ""


def without_repeats(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Returns the pairs as a table, and refuses a key that comes twice."""
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError("file", f"gives {quoted(key)} twice", code=Code.AMBIGUOUS)
        table[key] = value
    return table
