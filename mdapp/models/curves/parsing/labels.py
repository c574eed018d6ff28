"""What one cell of a header says: the column's name, the states that it belongs to, and its unit."""

from __future__ import annotations

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from mdapp.models.curves.parsing.unit_words import Quantity, meanings_of

_LONGEST_LABEL = 60  # characters


class Role(Enum):
    """What a column is for."""

    DISTANCE = auto()
    DIABATIC = auto()
    ADIABATIC = auto()
    COUPLING = auto()
    INDEX = auto()  # It counts the rows.
    REMARK = auto()  # It holds words.
    SKIPPED = auto()
    UNKNOWN = auto()


_QUANTITIES = {
    Role.DISTANCE: Quantity.LENGTH,
    Role.DIABATIC: Quantity.ENERGY,
    Role.ADIABATIC: Quantity.ENERGY,
    Role.COUPLING: Quantity.COUPLING,
}


class Label(NamedTuple):
    """A cell of a header."""

    text: str  # as it was written
    role: Role
    indices: tuple[str, ...] = ()  # the runs of digits in the name, such as ("12",) or ("1", "2")
    unit: str = ""  # as it was written

    @property
    def is_understood(self) -> bool:
        """Whether it names the distance or a curve."""
        return self.role in _QUANTITIES

    @property
    def quantity(self) -> Quantity:
        return _QUANTITIES[self.role]


_INDICES = r"(?P<indices>[ _]?[(\[]?s?[0-9]{1,2}(?:(?:[,_ -]|, |\]\[|_?s)[0-9]{1,2})?[)\]]?)?"
_ARGUMENT = r"(?: ?\([xrq]\))?"
_BOND = r"(?-i:[A-Z][a-z]?[0-9]?-?[A-Z][a-z]?[0-9]?)"
_NAME_PATTERNS = {
    Role.DISTANCE: (
        rf"[xrq]_?[0-9]{{0,2}}|z|r_{_BOND}|r ?\({_BOND}\)|coord(?:inate)?|pos(?:ition)?|abstand"
        r"|(?:bond[ _]?|internuclear[ _])?(?:dist(?:ance)?|length|separation)(?: [xr])?"
    ),
    Role.DIABATIC: rf"(?:[vhwu]|pot(?:ential)?){_INDICES}{_ARGUMENT}",
    Role.ADIABATIC: (
        rf"(?:e|(?:total[ _]|potential[ _])?energy|[eé]nergie|e_?tot|scf|(?:s|state|root)(?=[ _]?[0-9]))"
        rf"{_INDICES}{_ARGUMENT}"
    ),
    Role.COUPLING: rf"(?:d|nac|nacme|nact|tau|τ){_INDICES}{_ARGUMENT}",
    Role.INDEX: r"|#|i|n|id|idx|index|no\.?|nr\.?|point|step|row|unnamed: 0",
    Role.REMARK: r"(?:remark|comment|note)s?",
    Role.SKIPPED: r"-+|_|skip",
}
_NAMES = {role: re.compile(pattern, re.IGNORECASE) for role, pattern in _NAME_PATTERNS.items()}
_COLUMN_NUMBER = re.compile(r"^(?:[0-9]{1,4}:|\([0-9]{1,4}\)|\[[0-9]{1,4}\]) ?")  # as in gnuplot's "2:V11"
_END_OF_NAME = re.compile(r"(?=[ _/(\[,])")
_BEFORE_UNIT = re.compile(r"^(?: ?[/,] ?|[ _]in[ _]|[ _])")
_INDEX_THEN_ATOMIC_UNIT = re.compile(r"[_,]1\W*a\.?u", re.IGNORECASE)  # as in d0_1/a.u., which is d01
_SURELY_A_UNIT = re.compile(r" ?[/(\[]| in ")


def plain(text: str) -> str:
    """Returns a header's text without raised or lowered signs, and without the marks that style it."""
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").replace("**-", "^-")
    return " ".join(re.sub(r"""[*`{}"]|^\s*'|'\s*$""", "", text).split())


def bare_unit(text: str) -> str:
    """Returns a unit without the brackets or the word "in" around it."""
    text = text.strip()
    if text.startswith(("(", "[")) and text.endswith((")", "]")):
        text = text[1:-1].strip()
    return text.removeprefix("in ")


def read_label(cell: str) -> Label:
    """Returns what a cell says. Its role is UNKNOWN if its name is not understood."""
    if len(cell) > _LONGEST_LABEL:
        return Label(cell, Role.UNKNOWN)
    return _label(_COLUMN_NUMBER.sub("", plain(cell)))


@lru_cache(maxsize=1024)
def _label(text: str) -> Label:
    """Tries each place where the name may end and a unit begin, from the left."""
    with_wrong_unit = None
    for end in _END_OF_NAME.finditer(text, 1):
        label = _named(text, text[: end.start()])
        if not label.is_understood:
            continue
        rest = text[end.start() :]
        label = label._replace(unit=bare_unit(_BEFORE_UNIT.sub("", rest)))
        meanings = meanings_of(label.unit)
        if label.quantity in meanings and not _INDEX_THEN_ATOMIC_UNIT.match(rest):
            return label
        if meanings or _SURELY_A_UNIT.match(rest):
            with_wrong_unit = label
    whole = _named(text, text)
    if whole.role is Role.UNKNOWN and with_wrong_unit:
        return with_wrong_unit
    return whole


def _named(text: str, name: str) -> Label:
    for role, pattern in _NAMES.items():
        if match := pattern.fullmatch(name):
            indices = re.findall("[0-9]+", match.groupdict().get("indices") or "")
            return Label(text, role, tuple(indices))
    return Label(text, Role.UNKNOWN)
