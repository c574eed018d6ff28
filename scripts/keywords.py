"""Writes Scenario's keyword arguments out for type checkers: `python -m scripts.keywords`."""

from pathlib import Path

from mdapp.dynamics.physics.methods import METHODS
from mdapp.scenario import signature

TARGET = Path(signature.__file__).with_name("keywords.py")
_HEAD = '''# fmt: off
"""Scenario's arguments, for editors and type checkers. Written by `python -m scripts.keywords`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike


class Keywords(TypedDict, total=False):
'''


_METHOD_FIELDS = '''

class MethodFields:
    """The types of the attributes that the methods' own fields become."""

'''


def declarations() -> str:
    text = _HEAD
    for spec in signature.specs():
        text += f"    {spec.name}: {signature.annotation(spec)}\n"
    text += _METHOD_FIELDS
    for spec in {spec.name: spec for method in METHODS.values() for spec in method.fields}.values():
        text += f"    {spec.name}: {signature.attribute_annotation(spec)}\n"
    return text


if __name__ == "__main__":
    TARGET.write_text(declarations(), "utf-8")
