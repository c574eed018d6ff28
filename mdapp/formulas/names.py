"""Which of a model's names a typed one means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from mdapp.formulas import spelling
from mdapp.formulas.tokens import FormulaError, Token, tokens
from mdapp.inputs.errors import quoted

_LOWERED = re.compile("(?<!_)([\u2090-\u209c\u1d62\u2c7c]+)")
_INDEX = re.compile(r"([^\W_]+)([-+][0-9]+)?")


class Vocabulary(NamedTuple):
    """What the rest of a model has declared."""

    names: frozenset[str] = frozenset()
    functions: tuple[tuple[str, int], ...] = ()  # the user's own, with the number of their arguments
    counts: tuple[tuple[str, int], ...] = ()  # names that are defined as a whole number, for a sum's limits
    arguments: tuple[str, ...] = ()  # of the function that is being defined


@lru_cache(maxsize=16)
def _by_symbol(known: frozenset[str]) -> Mapping[str, str]:
    return {spelling.symbol_of(name): name for name in sorted(known)}


@lru_cache(maxsize=16)
def _as_table(pairs: tuple[tuple[str, int], ...]) -> Mapping[str, int]:
    return dict(pairs)


class Scope:
    """The names that one formula can see."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._names, self._arguments = vocabulary.names, frozenset(vocabulary.arguments)
        self.functions, self.counts = _as_table(vocabulary.functions), _as_table(vocabulary.counts)
        self._function_names = frozenset(self.functions)
        self.indices: dict[str, int] = {}  # of the sums that are being written out
        self._shapes: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._names or name in self._arguments

    def knows(self, typed: str) -> bool:
        return typed in self.indices or self.resolved(typed) in self

    def own_function(self, typed: str) -> str | None:
        if not self.functions or typed in self:
            return None
        return self._among(self._with_indices(typed), self._function_names)

    def resolved(self, typed: str) -> str:
        """As the model spells it, or else in plain characters."""
        name = self._with_indices(typed)
        found = name if name in self else self._among(name, self._arguments) or self._among(name, self._names)
        return found or unicodedata.normalize("NFKC", name)

    def checked(self, token: Token) -> str:
        """The resolved name, unless it is malformed, or stands for two symbols."""
        name = self.resolved(token.text)
        if not re.fullmatch(spelling.NAME, name):
            problem = f"{quoted(token.text)} cannot be a name; an index such as j+1 needs a sum over j"
            raise FormulaError(problem, token.start + 1)
        first = self._shapes.setdefault(name, token.text)
        if spelling.is_variant(first) != spelling.is_variant(token.text):
            problem = f"it is ambiguous whether {first} and {token.text} are one symbol or two"
            raise FormulaError(f"{problem}; write them alike, or rename one", token.start + 1)
        return name

    def _with_indices(self, typed: str) -> str:
        if not self.indices:
            return typed
        stem, *parts = _LOWERED.sub(r"_\1", typed).split("_")
        for k, part in enumerate(parts):
            match = _INDEX.fullmatch(unicodedata.normalize("NFKC", part))
            if match and match[1] in self.indices:
                parts[k] = str(self.indices[match[1]] + int(match[2] or 0))
        return "_".join([stem, *parts])

    @staticmethod
    def _among(name: str, known: frozenset[str]) -> str | None:
        for each in (name, unicodedata.normalize("NFKC", name)):
            if each in known:
                return each
        return _by_symbol(known).get(spelling.symbol_of(name)) if known else None


def mended(text: str, name: str, meant: str) -> str:
    """The formula with what was meant in place of a name."""
    found, pieces, done = list(tokens(text)), [], 0
    for k, token in enumerate(found):
        if token.kind == "name" and unicodedata.normalize("NFKC", token.text) == name:
            before = [each.kind for each in found[max(k - 2, 0) : k]]
            is_bound = before[-1:] in (["/"], ["^"], ["function"]) or before in (["/", "-"], ["^", "-"])
            is_product = " " in meant and not meant.endswith(")")
            head, _, last = meant.rpartition(" ")
            if is_product and is_bound and found[k + 1].kind == "^":  # 1/kx^2 is 1/(k x^2)
                power = re.match(r"\s*(?:(?:\^|\*\*)\s*[0-9.]+|[⁰¹²³⁴⁵⁶⁷⁸⁹]+)", text[token.end :])
                token = token._replace(end=token.end + (power.end() if power else 0))
                last += power.group() if power else ""
            pieces += [text[done : token.start], f"({head} {last})" if is_product and is_bound else meant]
            done = token.end
    return "".join(pieces) + text[done:]
