"""Which of a model's names a typed one means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from mdapp.formulas import spelling
from mdapp.formulas.curve_names import Curve, curve_named
from mdapp.formulas.errors import FormulaError
from mdapp.formulas.tokens import Token
from mdapp.inputs.errors import Code, quoted

_NAME = re.compile(spelling.NAME)
_LOWERED_INDEX = re.compile(f"(?<!_)([{spelling.LOWERED_LETTERS}]+)")  # as in cⱼ
_INDEX_AND_OFFSET = re.compile(r"([^\W_]+)([-+][0-9]+)?")  # as in j+1


class Vocabulary(NamedTuple):
    """What the rest of a model has declared."""

    names: frozenset[str] = frozenset()
    functions: tuple[tuple[str, int], ...] = ()  # the user's own, with the number of their arguments
    counts: tuple[tuple[str, int], ...] = ()  # names that are defined as a whole number, for a sum's limits
    arguments: tuple[str, ...] = ()  # of the function that is being defined
    curves: tuple[str, ...] = ()  # of the model's table
    coordinate: str = "x"  # A message offers this as the argument of a curve.


class Scope:
    """The names that one formula can see.

    Attributes:
        functions: The number of arguments of each of the user's own functions.
        counts: The value of each name that is defined as a whole number.
        curves: The names of the tabulated curves.
        coordinate: The likeliest argument of a curve.
        indices: The value that the index of each sum has, in the term that is being read.
    """

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.functions = _as_table(vocabulary.functions)
        self.counts = _as_table(vocabulary.counts)
        self.curves = vocabulary.curves
        self.coordinate = vocabulary.coordinate
        self.indices: dict[str, int] = {}
        self._names = vocabulary.names
        self._arguments = frozenset(vocabulary.arguments)
        self._function_names = frozenset(self.functions)
        self._first_spellings: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        """Returns whether a value has just this name, letter for letter."""
        return name in self._names or name in self._arguments

    def knows(self, typed: str) -> bool:
        """Returns whether this is an index, or any spelling of a value's name."""
        return typed in self.indices or self.resolved(typed) in self

    def own_function(self, typed: str) -> str | None:
        """Returns the name of the user's function that this spells, if it spells one."""
        if not self.functions or typed in self:
            return None
        return _spelling_among(self._with_indices(typed), self._function_names)

    def curve(self, typed: str) -> Curve | None:
        """Returns the tabulated curve that this spells, unless it is the name of a value."""
        if not self.curves or self.knows(typed):
            return None
        return curve_named(self._with_indices(typed), self.curves)

    def resolved(self, typed: str) -> str:
        """Returns a name as the model spells it, or else in plain characters."""
        name = self._with_indices(typed)
        if name in self:
            return name
        known = _spelling_among(name, self._arguments) or _spelling_among(name, self._names)
        return known or unicodedata.normalize("NFKC", name)

    def checked(self, token: Token) -> str:
        """Returns the resolved name, and refuses one that is malformed or may stand for two symbols."""
        typed = token.text
        name = self.resolved(typed)
        if not _NAME.fullmatch(name):
            problem = f"{quoted(typed)} cannot be a name; an index such as j+1 needs a sum over j"
            raise FormulaError(problem, token.position, code=Code.MALFORMED)
        first = self._first_spellings.setdefault(name, typed)
        if first != typed and spelling.is_variant(first) != spelling.is_variant(typed):
            problem = (
                f"it is ambiguous whether {first} and {typed} are one symbol or two; "
                "write them alike, or rename one"
            )
            raise FormulaError(problem, token.position, code=Code.AMBIGUOUS)
        return name

    def _with_indices(self, typed: str) -> str:
        """Returns a name with the value of each index put in, such as c_3 for c_j+1 where j is 2."""
        if not self.indices:
            return typed
        stem, *subscripts = _LOWERED_INDEX.sub(r"_\1", typed).split("_")
        for k, subscript in enumerate(subscripts):
            match = _INDEX_AND_OFFSET.fullmatch(unicodedata.normalize("NFKC", subscript))
            if match and match[1] in self.indices:
                index, offset = match.groups(default="0")
                subscripts[k] = str(self.indices[index] + int(offset))
        return "_".join([stem, *subscripts])


def _spelling_among(name: str, known: frozenset[str]) -> str | None:
    """Returns the known name that is this one, or else is the same symbol in another spelling."""
    if not known:
        return None
    if name in known:
        return name
    normalised = unicodedata.normalize("NFKC", name)
    if normalised in known:
        return normalised
    return _by_symbol(known).get(spelling.symbol_of(name))


# All formulas of a model share its vocabulary, so these tables are worth remembering.
@lru_cache(maxsize=16)
def _by_symbol(known: frozenset[str]) -> Mapping[str, str]:
    return {spelling.symbol_of(name): name for name in sorted(known)}


@lru_cache(maxsize=16)
def _as_table(pairs: tuple[tuple[str, int], ...]) -> Mapping[str, int]:
    return dict(pairs)
