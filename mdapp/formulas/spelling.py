"""The names in a formula: functions, the spellings of one symbol, and names that look like slips."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection

MAX_NAME_LENGTH = 24

# These are the insides of character classes, for regular expressions.
_VARIANT_LETTERS = "ϑϕϱϵ"
_LOOK_ALIKES = "\N{MICRO SIGN}\N{OHM SIGN}\N{INCREMENT}"  # of μ, Ω and Δ
LETTERS = f"A-Za-zΑ-Ωα-ωħ{_VARIANT_LETTERS}{_LOOK_ALIKES}"
LOWERED_LETTERS = "ₐ-ₜᵢⱼ"

NAME = f"[{LETTERS}][{LETTERS}0-9_₀-₉{LOWERED_LETTERS}]*"
_VARIANT_PREFIX = re.compile(r"\Avar(?=(?:epsilon|theta|phi|rho|sigma|kappa)(?![a-z]))")
_VARIANT_LETTER = re.compile(f"[{_VARIANT_LETTERS}]")

# fmt: off
_SMALL_GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta", "η": "eta",
    "θ": "theta", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ξ": "xi", "π": "pi", "ρ": "rho",
    "σ": "sigma", "τ": "tau", "φ": "phi", "χ": "chi", "ψ": "psi", "ω": "omega",
}

# These cannot be the name of anything else, and need no brackets.
_RESERVED = (
    "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh",
    "exp", "log", "log10", "sqrt", "abs", "sign",
)
_NOT_RESERVED = (
    "cot", "sec", "csc", "coth", "sech", "csch", "asinh", "acosh", "atanh",
    "erf", "erfc", "log2", "square", "heaviside",
)
# fmt: on

# For each Greek letter, this has its name in LaTeX.
GREEK = {
    **_SMALL_GREEK,
    **{letter.upper(): name.capitalize() for letter, name in _SMALL_GREEK.items()},
    "ħ": "hbar",
    "\N{INCREMENT}": "Delta",
}

# For each built-in function, this has the number of its arguments.
FUNCTIONS = {
    **dict.fromkeys(_RESERVED + _NOT_RESERVED, 1),
    **dict.fromkeys(("max", "min", "atan2", "hypot", "pow"), 2),
    "where": 3,
}

_RESERVED_ALIASES = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "sgn": "sign"}
# Fortran puts a d before these for double precision. Its dsign is another function than our sign.
_IN_FORTRAN = [name for name in (*_RESERVED, "erf", "erfc", "atan2") if name != "sign"]
_ALIASES = {
    **_RESERVED_ALIASES,
    **{f"d{name}": name for name in _IN_FORTRAN},
    "arcsinh": "asinh",
    "arccosh": "acosh",
    "arctanh": "atanh",
    "arctan2": "atan2",
    "fabs": "abs",
    "absolute": "abs",
    "maximum": "max",
    "minimum": "min",
    "power": "pow",
    "step": "heaviside",
    "cosec": "csc",
    "lg": "log10",
}
_RESERVED_NAMES = {*_RESERVED, *_RESERVED_ALIASES, "max", "min", "pi", "π"}


def is_reserved(name: str) -> bool:
    """Returns whether this name belongs to a function or a constant, so that nothing else may have it."""
    return name in _RESERVED_NAMES


def function_named(name: str) -> str | None:
    """Returns the usual name of the built-in function that has this name or alias, if there is one."""
    name = _ALIASES.get(name, name)
    return name if name in FUNCTIONS else None


def symbol_of(name: str) -> str:
    """Returns a text that is the same for all spellings of a symbol, such as `ω₁`, `omega_1` and `omega1`."""
    letters = unicodedata.normalize("NFKC", _VARIANT_PREFIX.sub("", name))
    return "".join(GREEK.get(letter, letter) for letter in letters if letter != "_")


def is_variant(name: str) -> bool:
    """Returns whether it has the second shape of a Greek letter, which a paper may use beside the first."""
    return bool(_VARIANT_PREFIX.match(name) or _VARIANT_LETTER.search(name))


def factors(name: str, is_known: Callable[[str], bool]) -> list[str] | None:
    """Returns the known names that make up this one, if they do so in exactly one way."""
    ways_to_spell: dict[int, list[list[str]]] = {0: [[]]}  # each beginning of the name, by its length
    for end in range(1, len(name) + 1):
        ways = []
        for start, earlier_ways in ways_to_spell.items():
            part = name[start:end]
            if is_known(part):
                ways += [[*way, part] for way in earlier_ways]
        if ways:
            ways_to_spell[end] = ways[:2]  # Two are enough to tell that there is more than one.
    ways = ways_to_spell.get(len(name), [])
    return ways[0] if len(ways) == 1 else None


def likely_meant(name: str, coordinates: Collection[str], others: Collection[str]) -> str | None:
    """Returns what a name without a value may be a slip for, if anything.

    That is `k x` for `kx`, `sin(x)` for `sinx`, and `x` for `X`.
    `others` holds the model's names besides its coordinates.
    """
    for meant in (*coordinates, "pi"):
        if name.lower() == meant.lower():
            return meant
    if name[-1] in "234" and name[:-1] in coordinates:  # Text copied from a PDF loses the raising.
        return f"{name[:-1]}^{name[-1]}"

    def is_factor(part: str) -> bool:
        return part != name and (part in coordinates or part in others)

    def factors_with_coordinate(text: str) -> list[str] | None:
        parts = factors(text, is_factor)
        if parts and any(part in coordinates for part in parts):
            return parts
        return None

    return _as_call(name, factors_with_coordinate) or _as_product(name, factors_with_coordinate)


def _as_call(name: str, factors_of: Callable[[str], list[str] | None]) -> str | None:
    """Returns such as `cos(2 y)` for `cos2y`, and `sqrt(2)` for `sqrt2`. Longer functions come first."""
    for cut in reversed(range(1, len(name))):
        function = name[:cut]
        if not function_named(function):
            continue
        digits, rest = re.split(r"(?=\D)|$", name[cut:], maxsplit=1)
        if parts := factors_of(rest):
            argument = " ".join([digits, *parts]).strip()
            return f"{function}({argument})"
        if function in ("sqrt", "ln") and not rest:
            return f"{function}({digits})"
    return None


def _as_product(name: str, factors_of: Callable[[str], list[str] | None]) -> str | None:
    """Returns such as `k x` for `kx`. The first factor may be unknown, if it is a letter, Latin or Greek."""
    for cut in range(len(name)):
        unknown = name[:cut]
        if len(unknown) > 1 and unknown not in GREEK.values():
            continue
        if parts := factors_of(name[cut:]):
            return " ".join([unknown, *parts]).strip()
    return None
