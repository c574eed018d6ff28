"""Writes Scenario's keyword arguments out for type checkers: `python -m scripts.keywords`."""

from pathlib import Path

from mdapp.scenario import signature

TARGET = Path(signature.__file__).with_name("keywords.py")
_HEAD = '''# fmt: off
"""Scenario's arguments, for editors and type checkers. Written by `python -m scripts.keywords`."""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike


class Keywords(TypedDict, total=False):
'''


def declarations() -> str:
    return _HEAD + "".join(f"    {spec.name}: {signature.annotation(spec)}\n" for spec in signature.specs())


if __name__ == "__main__":
    TARGET.write_text(declarations(), "utf-8")
