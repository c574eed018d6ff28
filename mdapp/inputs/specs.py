"""Declarations of inputs. Validation, sliders, flags, link keys and doc rows follow from them."""

from __future__ import annotations

import difflib
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

MAX_LIST_LENGTH = 1000
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class InputError(ValueError):
    """A bad input. `field` names it, so that a form can flag the right control.

    `repairs` maps a few words for a button to a value of that field that would do.
    """

    def __init__(self, field: str, problem: str, repairs: Mapping[str, str] | None = None) -> None:
        super().__init__(field, problem, repairs)
        self.repairs = repairs or {}
        self.field = field
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.field}: {self.problem}"


def quoted(value: object) -> str:
    """A user's value as it appears in a message: on one line, and short."""
    text = "a huge number" if isinstance(value, int) and abs(value) > 10**40 else repr(value)
    return " ".join((text if len(text) <= 40 else text[:37] + "...").split())


def suggestion(word: object, known: Iterable[str]) -> str:
    """The rest of a message about an unknown word: its nearest match, or else all that is known."""
    by_lower = {name.lower(): name for name in known}
    close = difflib.get_close_matches(str(word)[:60].lower(), by_lower, n=1)
    if close:
        return f"did you mean '{by_lower[close[0]]}'?"
    return "allowed: " + (", ".join(by_lower.values()) or "none")


def parse_number(field: str, value: object) -> float:
    """A finite float from a number or from text such as `1e-3` and `0,5`."""
    if isinstance(value, str):
        text = value.strip().replace("\N{MINUS SIGN}", "-")
        if _THOUSANDS_OR_DECIMAL.fullmatch(text):
            whole, decimal = text.replace(",", ""), text.replace(",", ".")
            raise InputError(field, f"'{text}' is ambiguous; write {whole} or {decimal}")
        if len(text) > 60 or not _DECIMAL.fullmatch(text):
            raise InputError(field, f"{quoted(value)} is not a number; write it like 0.5 or 1e-3")
        value = float(text.replace(",", "."))
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(field, f"must be a number, not {quoted(value)}")
    try:
        if math.isfinite(value):
            return float(value)
    except OverflowError:
        pass
    raise InputError(field, f"must be a finite number, not {quoted(value)}")


def split_list(field: str, value: object) -> list[object]:
    """The items of a list, or of text. Semicolons or spaces between items free the comma for decimals."""
    items: list[object]
    if isinstance(value, str):
        text = value.strip().strip("[]()").strip()
        separator = ";" if ";" in text else r",?\s+" if re.search(r"\s", text) else ","
        items = [item.strip() for item in re.split(separator, text) if item.strip()]
    elif isinstance(value, np.ndarray):
        items = np.atleast_1d(value).tolist()
    elif isinstance(value, list | tuple | range):
        items = list(value[: MAX_LIST_LENGTH + 1])
    else:
        items = [value]
    if not 1 <= len(items) <= MAX_LIST_LENGTH:
        raise InputError(field, f"must list between 1 and {MAX_LIST_LENGTH} values")
    return items


def rounded_text(value: float, digits: int) -> str:
    return f"{value:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    short = rounded_text(value, 6)
    return short if float(short) == value else repr(value)


@dataclass(frozen=True)
class Spec:
    """What every input has. On its own it accepts any text."""

    name: str
    label: str
    help: str

    def parse(self, value: object) -> object:
        return value


@dataclass(frozen=True)
class Number(Spec):
    """A number. `limits` is what is allowed, `slider` the part of it that is worth exploring."""

    default: float | None = None
    slider: tuple[float, float] | None = None
    limits: tuple[float, float] = (-1e6, 1e6)
    log: bool = False
    integer: bool = False
    words: tuple[str, ...] = ()  # that may stand in place of a number

    @property
    def allowed(self) -> str:
        kind = "a whole number" if self.integer else "a number"
        return f"{kind} from {number_text(self.limits[0])} to {number_text(self.limits[1])}"

    def parse(self, value: object) -> Any:
        if isinstance(value, str) and value.strip().lower() in self.words:
            return value.strip().lower()
        number = parse_number(self.name, value)
        if not self.limits[0] <= number <= self.limits[1] or (self.integer and number % 1):
            nearest = number_text(
                min(max(number // 1 if self.integer else number, self.limits[0]), self.limits[1])
            )
            raise InputError(
                self.name, f"must be {self.allowed}, not {number_text(number)}", {f"Use {nearest}": nearest}
            )
        return int(number) if self.integer else number


@dataclass(frozen=True)
class Choice(Spec):
    """One of several words. `options` maps each to its label."""

    options: Mapping[str, str]
    default: str | None = None

    def parse(self, value: object) -> str:
        if isinstance(value, str) and value in self.options:
            return str(value)

        def plain(word: str) -> str:
            return re.sub(r"[\s_]+", "-", word.strip().lower())

        for option in self.options:
            if isinstance(value, str) and plain(value) == plain(option):
                return option
        raise InputError(self.name, f"must be one of {', '.join(self.options)}, not {quoted(value)}")


@dataclass(frozen=True)
class Vector(Spec):
    """A list of numbers."""

    limits: tuple[float, float] = (-1e12, 1e12)

    def parse(self, value: object) -> tuple[float, ...]:
        component = Number(self.name, self.label, self.help, limits=self.limits)
        return tuple(component.parse(item) for item in split_list(self.name, value))
