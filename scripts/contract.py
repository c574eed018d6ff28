"""Writes what the browser's modules take from Python: `python -m scripts.contract`.

That is the types of the reply, for their type checker, and the style of the plots.
"""

import json
import types
import typing
from pathlib import Path
from typing import Any

from typing_extensions import is_typeddict

from mdapp.views import style
from mdapp.web import contract

_MODULES = Path(__file__).parents[1] / "assets" / "modules"
TARGET = _MODULES / "contract.d.ts"
STYLE_TARGET = _MODULES / "style.js"
_PLAIN = {str: "string", int: "number", float: "number", bool: "boolean", type(None): "null", Any: "any"}
_CONTAINERS = {list: "Array<{}>", dict: "Record<{}>", tuple: "[{}]"}


def declarations() -> str:
    """Returns the text of contract.d.ts, with an interface for each typed dict in a reply."""
    kinds: dict[str, Any] = {}
    for kind in vars(contract).values():
        if is_typeddict(kind) and kind.__module__ == contract.__name__:
            _collect(kind, kinds)

    lines = ["// Made from mdapp/web/contract.py by `python -m scripts.contract`."]
    for name, kind in kinds.items():
        lines += ["", f"export interface {name} {{"]
        for key, hint in typing.get_type_hints(kind).items():
            mark = "?" if key in kind.__optional_keys__ else ""
            lines.append(f"  {key}{mark}: {_typescript(hint)};")
        lines.append("}")
    return "\n".join(lines) + "\n"


def style_module() -> str:
    """Returns the text of style.js, with each constant of style.py."""
    lines = ["// Made from mdapp/views/style.py by `python -m scripts.contract`."]
    for name, value in vars(style).items():
        if name.isupper():
            text = json.dumps(_with_named_fields(value), indent=2, ensure_ascii=False)
            lines += ["", "// prettier-ignore", f"export const {name} = {text};"]
    return "\n".join(lines) + "\n"


def _collect(kind: Any, found: dict[str, Any]) -> None:
    """Adds to `found` the typed dicts within a type, and then the type itself if it is one."""
    parts = typing.get_type_hints(kind).values() if is_typeddict(kind) else typing.get_args(kind)
    for part in parts:
        _collect(part, found)
    if is_typeddict(kind):
        found[kind.__name__] = kind


def _typescript(kind: Any) -> str:
    """Returns a Python type as TypeScript writes it."""
    origin = typing.get_origin(kind)
    parts = typing.get_args(kind)
    if origin is None:
        return _PLAIN.get(kind) or kind.__name__
    if origin is typing.Literal:
        return " | ".join(json.dumps(part) for part in parts)
    if origin in (types.UnionType, typing.Union):
        return " | ".join(_typescript(part) for part in parts)
    return _CONTAINERS[origin].format(", ".join(_typescript(part) for part in parts))


def _with_named_fields(value: Any) -> Any:
    """Returns the value with dicts for named tuples, which JSON would write as lists."""
    if hasattr(value, "_asdict"):
        return value._asdict()
    if isinstance(value, tuple):
        return [_with_named_fields(item) for item in value]
    return value


if __name__ == "__main__":
    TARGET.write_text(declarations(), "utf-8")
    STYLE_TARGET.write_text(style_module(), "utf-8")
