"""The names in a formula: functions, the spellings of one symbol, and names that look like slips."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection

MAX_NAME_LENGTH = 24
LETTERS = r"A-Za-z\u0391-\u03a9\u03b1-\u03c9\u00b5\u03d1\u03d5\u03f1\u03f5\u0127\u2126\u2206"
NAME = rf"[{LETTERS}][{LETTERS}0-9_\u2080-\u2089\u2090-\u209c\u1d62\u2c7c]*"
GREEK = {
    unicodedata.lookup(f"GREEK {size} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}"): case(name)
    for name in re.findall(
        r"\w+",
        "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi"
        " chi psi omega",
    )
    for size, case in (("SMALL", str.lower), ("CAPITAL", str.capitalize))
} | {"ħ": "hbar", "\N{INCREMENT}": "Delta"}
_VARIANT = re.compile(r"\Avar(?=(?:epsilon|theta|phi|rho|sigma|kappa)(?![a-z]))")

# These cannot be the name of anything else, and need no brackets.
_RESERVED = re.findall(r"\w+", "sin cos tan asin acos atan sinh cosh tanh exp log log10 sqrt abs sign")
_OTHERS = re.findall(r"\w+", "cot sec csc coth sech csch asinh acosh atanh erf erfc log2 square heaviside")
# With the number of their arguments.
FUNCTIONS = dict.fromkeys(_RESERVED + _OTHERS, 1) | dict.fromkeys(("max", "min", "atan2", "hypot", "pow"), 2)
FUNCTIONS["where"] = 3
_RESERVED_ALIASES = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "sgn": "sign"}
_ALIASES = _RESERVED_ALIASES | {
    **{f"arc{name[1:]}": name for name in ("asinh", "acosh", "atanh", "atan2")},
    **{f"d{name}": name for name in (*_RESERVED[:-1], "erf", "erfc", "atan2")},  # Fortran's
    "fabs": "abs",
    "absolute": "abs",
    "maximum": "max",
    "minimum": "min",
    "power": "pow",
    "step": "heaviside",
    "cosec": "csc",
    "lg": "log10",
}


def is_reserved(name: str) -> bool:
    return name in _RESERVED or name in _RESERVED_ALIASES or name in ("max", "min", "pi", "π")


def function_named(name: str) -> str | None:
    name = _ALIASES.get(name, name)
    return name if name in FUNCTIONS else None


def symbol_of(name: str) -> str:
    """Equal for `ω₁`, `omega_1` and `omega1`."""
    letters = unicodedata.normalize("NFKC", _VARIANT.sub("", name))
    return "".join(GREEK.get(letter, letter) for letter in letters if letter != "_")


def is_variant(name: str) -> bool:
    """Whether it has the second shape of a Greek letter, which a paper may use beside the first."""
    return bool(_VARIANT.match(name) or re.search("[ϵϑϕϱ]", name))


def factors(name: str, is_known: Callable[[str], bool]) -> list[str] | None:
    """The known names that make up this one, if they do so in exactly one way."""
    splits: dict[int, list[list[str]]] = {0: [[]]}
    for end in range(1, len(name) + 1):
        ways = [[*way, name[k:end]] for k in splits if is_known(name[k:end]) for way in splits[k]]
        if ways:
            splits[end] = ways[:2]
    return splits[len(name)][0] if len(splits.get(len(name), ())) == 1 else None


def likely_meant(name: str, coordinates: Collection[str], others: Collection[str]) -> str | None:
    """What a name without a value may be a slip for: `k x` for `kx`, `sin(x)` for `sinx`, `x` for `X`."""
    for meant in (*coordinates, "pi"):
        if name.lower() == meant.lower():
            return meant
    if name[-1] in "234" and name[:-1] in coordinates:  # a PDF's text loses the raising
        return f"{name[:-1]}^{name[-1]}"

    def is_factor(part: str) -> bool:
        return part != name and (part in coordinates or part in others)

    for cut in reversed(range(1, len(name))):
        head, number, tail = name[:cut], *re.split(r"(?=\D)|$", name[cut:], maxsplit=1)
        parts = factors(tail, is_factor)
        if function_named(head) and parts is not None and {*parts} & {*coordinates}:
            return f"{head}({' '.join([number, *parts]).strip()})"
        if head in ("sqrt", "ln") and not tail:
            return f"{head}({number})"
    for cut in range(len(name)):
        head, parts = name[:cut], factors(name[cut:], is_factor)
        if parts and {*parts} & {*coordinates} and (cut < 2 or head in GREEK.values()):
            return " ".join([head, *parts]).strip()
    return None
