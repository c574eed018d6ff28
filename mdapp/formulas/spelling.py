"""The names in a formula: functions, the spellings of one symbol, and names that look like slips."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection

MAX_NAME_LENGTH = 24
_LETTERS = r"A-Za-z\u0391-\u03a9\u03b1-\u03c9\u00b5\u03d1\u03d5\u03f1\u03f5\u0127\u2126\u2206"
NAME = rf"[{_LETTERS}][{_LETTERS}0-9_\u2080-\u2089\u2090-\u209c\u1d62\u2c7c]*"
GREEK = {
    unicodedata.lookup(f"GREEK {size} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}"): case(name)
    for name in re.findall(
        r"\w+",
        "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega",
    )
    for size, case in (("SMALL", str.lower), ("CAPITAL", str.capitalize))
} | {"ħ": "hbar", "\N{INCREMENT}": "Delta"}

# These cannot be the name of anything else, and need no brackets.
_RESERVED = re.findall(r"\w+", "sin cos tan asin acos atan sinh cosh tanh exp log log10 sqrt abs sign")
_OTHERS = re.findall(r"\w+", "cot sec csc coth sech csch asinh acosh atanh erf erfc log2 square heaviside")
# With the number of their arguments.
FUNCTIONS = dict.fromkeys(_RESERVED + _OTHERS, 1) | dict.fromkeys(("max", "min", "atan2", "hypot", "pow"), 2)
FUNCTIONS["where"] = 3
_RESERVED_ALIASES = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "sgn": "sign"}
_ALIASES = _RESERVED_ALIASES | {
    **{f"arc{name[1:]}": name for name in ("asinh", "acosh", "atanh", "atan2")},
    **{f"d{name}": name for name in ("exp", "sqrt", "abs", "sin", "cos")},  # Fortran's
    "fabs": "abs",
    "absolute": "abs",
    "maximum": "max",
    "minimum": "min",
    "power": "pow",
    "step": "heaviside",
}


def is_reserved(name: str) -> bool:
    return name in _RESERVED or name in _RESERVED_ALIASES or name in ("max", "min", "pi", "π")


def function_named(name: str) -> str | None:
    name = _ALIASES.get(name, name)
    return name if name in FUNCTIONS else None


def symbol_of(name: str) -> str:
    """Equal for `ω₁`, `omega_1` and `omega1`."""
    return "".join(
        GREEK.get(letter, letter) for letter in unicodedata.normalize("NFKC", name) if letter != "_"
    )


def factors(name: str, known: Collection[str]) -> list[str] | None:
    """The known names that make up this one, if they do."""
    splits: dict[int, list[str]] = {0: []}
    for end in range(1, len(name) + 1):
        begin = next((k for k in splits if name[k:end] in known), None)
        if begin is not None:
            splits[end] = [*splits[begin], name[begin:end]]
    return splits.get(len(name))


def likely_meant(name: str, coordinates: Collection[str], others: Collection[str]) -> str | None:
    """What a name without a value may be a slip for: `k x` for `kx`, `sin(x)` for `sinx`, `x` for `X`."""
    for coordinate in coordinates:
        if name.lower() == coordinate.lower():
            return coordinate
    for cut in range(len(name)):
        head, tail = name[:cut], factors(name[cut:], coordinates)
        if tail and function_named(head):
            return f"{head}({' '.join(tail)})"
        if tail and (cut < 2 or head in others or head in GREEK.values()):
            return " ".join([head, *tail]).strip()
    return None
