"""Writes the reply's types for the browser's type checker: `python -m scripts.contract`."""

import json
import types
import typing
from pathlib import Path
from typing import Any

from typing_extensions import is_typeddict

from mdapp.web import contract

TARGET = Path(__file__).parents[1] / "assets" / "modules" / "contract.d.ts"
_PLAIN = {str: "string", int: "number", float: "number", bool: "boolean", type(None): "null", Any: "any"}


def typescript(kind: Any) -> str:
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is typing.Literal:
        return " | ".join(map(json.dumps, parts))
    if origin in (types.UnionType, typing.Union):
        return " | ".join(map(typescript, parts))
    forms = {list: "Array<{}>", dict: "Record<{}>", tuple: "[{}]"}
    return (
        forms[origin].format(", ".join(map(typescript, parts)))
        if origin
        else _PLAIN.get(kind) or kind.__name__
    )


def declarations() -> str:
    lines = ["// Made from mdapp/web/contract.py by `python -m scripts.contract`."]
    for name, kind in vars(contract).items():
        if is_typeddict(kind):
            hints = typing.get_type_hints(kind).items()
            fields = [
                f"  {key}{'?' * (key in kind.__optional_keys__)}: {typescript(each)};" for key, each in hints
            ]
            lines += ["", f"export interface {name} {{", *fields, "}"]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    TARGET.write_text(declarations(), "utf-8")
