"""Which tabulated curve a typed name means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from mdapp.formulas.spelling import symbol_of

_TWO_INDICES = re.compile(r"([Vd])(?:([0-9])([0-9])|([0-9]+)_([0-9]+))")
_USUAL_NAME = re.compile(r"[Vvd][0-9]{2,4}|E[0-9]{1,2}")


class Curve(NamedTuple):
    """A curve of the table, as some spelling means it."""

    name: str
    is_negated: bool = False  # The coupling d10 is -d01.


def curve_named(typed: str, curves: tuple[str, ...]) -> Curve | None:
    """Returns the curve that this spells, in any letter case and with its indices in either order."""
    if not curves:
        return None
    spellings = _spellings(curves)
    name = unicodedata.normalize("NFKC", typed).lower()
    # Underscores go last, since they tell V1_12 from V11_2.
    for spelling in (name, name[:1] + name[1:].removeprefix("_"), symbol_of(name)):
        if spelling in spellings:
            return spellings[spelling]
    return None


def is_own_name(typed: str, curves: tuple[str, ...]) -> bool:
    """Returns whether this is the very symbol of a curve, such as V12 or V_{12}. Nothing else may have it."""
    curve = curve_named(typed, curves)
    return curve is not None and symbol_of(curve.name) == symbol_of(typed)


def looks_like_curve(typed: str) -> bool:
    """Returns whether some table could have a curve of this name."""
    return bool(_USUAL_NAME.fullmatch(symbol_of(typed)))


@lru_cache(maxsize=16)
def _spellings(curves: tuple[str, ...]) -> Mapping[str, Curve]:
    """Returns the curves by their spellings in lower case."""
    spellings = {}
    for name in curves:
        if match := _TWO_INDICES.fullmatch(name):
            letter, row, column = filter(None, match.groups())
            separator = "_" if "_" in name else ""
            mirror_image = f"{letter.lower()}{column}{separator}{row}"
            spellings[mirror_image] = Curve(name, is_negated=letter == "d")
    return spellings | {name.lower(): Curve(name) for name in curves}
