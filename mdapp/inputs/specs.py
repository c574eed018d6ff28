"""Declarations of inputs. Validation, sliders, flags, link keys and doc rows follow from them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.inputs.numbers import number_text, parse_number, split_list


@dataclass(frozen=True)
class Spec:
    """What every input has. On its own it accepts any text."""

    name: str
    label: str
    help: str
    title: str = field(default="", kw_only=True)  # This is its name in words, where `label` is a symbol.

    @property
    def full_label(self) -> str:
        """Its name in words and its symbol, such as "Tolerance ε"."""
        return f"{self.title} {self.label}".strip()

    @property
    def meaning(self) -> str:
        """Its help, for a place that does not show its name in words."""
        return f"{self.title}. {self.help}" if self.title else self.help

    def parse(self, value: object) -> object:
        """Returns the value in its usual form, or raises an InputError."""
        return value


@dataclass(frozen=True)
class Number(Spec):
    """A number. `limits` is what is allowed, and `slider` the part of it that is worth exploring."""

    default: float | None = None
    slider: tuple[float, float] | None = None
    limits: tuple[float, float] = (-1e6, 1e6)
    log: bool = False
    integer: bool = False
    words: tuple[str, ...] = ()  # These may stand in place of a number.

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        kind = "a whole number" if self.integer else "a number"
        low, high = self.limits
        return f"{kind} from {number_text(low)} to {number_text(high)}"

    def parse(self, value: object) -> Any:
        if isinstance(value, str) and value.strip().lower() in self.words:
            return value.strip().lower()
        number = parse_number(self.name, value)
        nearest = self._nearest_allowed(number)
        if nearest != number:
            problem = f"must be {self.allowed}, not {number_text(number)}"
            repair = {f"Use {number_text(nearest)}": number_text(nearest)}
            raise InputError(self.name, problem, repair, code=Code.OUT_OF_RANGE)
        return int(number) if self.integer else number

    def _nearest_allowed(self, number: float) -> float:
        low, high = self.limits
        if self.integer:
            number //= 1
        return min(max(number, low), high)


@dataclass(frozen=True)
class Choice(Spec):
    """One of several words. `options` maps each to its label."""

    options: Mapping[str, str]
    default: str | None = None
    aliases: tuple[tuple[str, str], ...] = ()  # Each is another word, and the option that it means.

    def parse(self, value: object) -> str:
        if isinstance(value, str):
            if value in self.options:
                return str(value)
            spellings = [(option, option) for option in self.options]
            for word, option in (*spellings, *self.aliases):
                if _plain(value) == _plain(word):
                    return option
        problem = f"must be one of {', '.join(self.options)}, not {quoted(value)}"
        raise InputError(self.name, problem, code=Code.UNKNOWN)


def _plain(word: str) -> str:
    """Returns a word in lower case, with hyphens for spaces and underscores."""
    return re.sub(r"[\s_]+", "-", word.strip().lower())


@dataclass(frozen=True)
class Vector(Spec):
    """A list of numbers."""

    limits: tuple[float, float] = (-1e12, 1e12)

    def parse(self, value: object) -> tuple[float, ...]:
        component = Number(self.name, self.label, self.help, limits=self.limits)
        parsed = []
        for index, item in enumerate(split_list(self.name, value)):
            try:
                parsed.append(component.parse(item))
            except InputError as error:
                raise error.at(self.name, (index,)) from None
        return tuple(parsed)
