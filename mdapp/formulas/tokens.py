"""Cuts a formula into tokens, whether it was typed as plain text, Python, Fortran, Unicode or LaTeX."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from mdapp.formulas.errors import FormulaError
from mdapp.formulas.patterns import PHRASE_KINDS, SYMBOLS, TOKEN, UPRIGHT
from mdapp.formulas.spelling import GREEK, MAX_NAME_LENGTH, function_named, symbol_of
from mdapp.inputs.errors import Code, quoted

_LONGEST_RAISED = 4  # characters in an exponent such as ⁻¹²

# What a PDF or a word processor puts in place of plain letters and signs, one character for one.
_MATHEMATICAL_LETTERS = range(0x1D400, 0x1D800)
_FULL_WIDTH_FORMS = range(0xFF01, 0xFF5F)
_STYLED = (*_MATHEMATICAL_LETTERS, *_FULL_WIDTH_FORMS, *map(ord, "ℎℏⅇⅈ"))
_DASHES = (ord("\N{MINUS SIGN}"), *range(ord("\N{HYPHEN}"), ord("\N{EM DASH}") + 1))
_PLAIN = {
    **{code: unicodedata.normalize("NFKC", chr(code)) for code in _STYLED},
    **dict.fromkeys(_DASHES, "-"),
    ord("\N{DIVIDES}"): "|",
}
_PLAIN_IN_LATEX = _PLAIN | {ord("~"): " "}  # A tilde is a space in LaTeX, but `not` in Python.

_POWER_THEN_INDEX = re.compile(r"(\^(?:[0-9]|\{[\w-]{1,8}\}))(_(?:[0-9]|\w\b|\{[\w=, ]{1,20}\}))")
_MARKUP_IN_SUBSCRIPT = re.compile(rf"{UPRIGHT}|\\rm\b|[{{}}\\ ]")
# What \alpha, \beta, \frac, \tanh, \theta, \right, \rho and \varphi become in a string with escapes.
_LOST_BACKSLASH = re.compile(r"[\a\x08]|\frac|\t(?:anh?|heta|au|imes|ext|frac)\b|\r(?:ight|ho)\b|\var")


class Token(NamedTuple):
    """The piece of a formula from `start` to `end`, which are counted as in a slice.

    `kind` is number, imaginary, raised, name, constant, function, end, a LaTeX command, or a symbol.
    """

    kind: str
    start: int
    end: int
    text: str = ""

    @property
    def position(self) -> int:
        """Where it begins, counted from 1 as in a message."""
        return self.start + 1


def plain(text: str) -> str:
    """Returns the text in plain characters, and with x_1^2 for x^2_1. Its length stays, so positions hold."""
    text = _POWER_THEN_INDEX.sub(r"\2\1", text)
    return text.translate(_PLAIN_IN_LATEX if "\\" in text else _PLAIN)


def trimmed(text: str) -> str:
    """Returns the text without the space around it.

    A leading tab or form feed stays if it was a backslash and a letter, so that `tokens` can say so.
    """
    if _LOST_BACKSLASH.search(text):
        return text.rstrip()
    return text.strip()


def tokens(text: str) -> Iterator[Token]:
    """Yields the tokens of a formula, and then one of the kind end."""
    if lost := _LOST_BACKSLASH.search(text):
        problem = "a backslash was read as an escape; write r\"…\" in Python, '…' in TOML, or \\\\ in JSON"
        raise FormulaError(problem, lost.start() + 1, code=Code.MALFORMED)
    for match in TOKEN.finditer(plain(text)):
        if match["space"]:
            continue
        word = match.group()
        start, end = match.span()
        if match["symbol"]:
            yield Token(SYMBOLS.get(word, word), start, end, word)
        elif match["number"]:
            yield _number(match)
        elif match.lastgroup in PHRASE_KINDS:
            yield Token(PHRASE_KINDS[match.lastgroup], start, end, word)
        elif match["raised"]:
            yield from _caret_and_exponent(match)
        elif match["fraction"]:
            yield Token("number", start, end, repr(unicodedata.numeric(word)))
        elif match["other"]:
            raise FormulaError(f"{quoted(word)} cannot be part of a formula", start + 1, code=Code.MALFORMED)
        else:
            yield _named(match)
    yield Token("end", len(text), len(text))


def _number(match: re.Match[str]) -> Token:
    start, end = match.span()
    digits = match["number"].replace("d", "e").replace("D", "e")
    if not math.isfinite(float(digits)):
        raise FormulaError("this number is too large", start + 1, code=Code.TOO_LARGE)
    return Token("imaginary" if match["imaginary"] else "number", start, end, digits)


def _caret_and_exponent(match: re.Match[str]) -> tuple[Token, Token]:
    """Returns the two tokens that a raised number such as ² stands for."""
    start, end = match.span()
    exponent = unicodedata.normalize("NFKC", match.group()).replace("\N{MINUS SIGN}", "-")
    if len(exponent) > _LONGEST_RAISED:
        raise FormulaError("this exponent is too large", start + 1, code=Code.TOO_LARGE)
    return Token("^", start, end, match.group()), Token("raised", start, end, exponent)


def _named(match: re.Match[str]) -> Token:
    r"""Returns a name, or else a constant or a function if it is marked as one, as np.pi and \sin are."""
    start, end = match.span()
    stem = "sqrt" if match["root"] else match["upright"] or match["name"] or match["command"]
    if match["command"] and not function_named(stem) and stem.removeprefix("var") not in GREEK.values():
        raise FormulaError(f"the LaTeX command {quoted(stem)} is not known", start + 1, code=Code.UNKNOWN)
    name = _whole_name(stem, match["subscript"], position=start + 1)

    if match["module"] and name == "float64":  # NumPy prints a number as np.float64(0.5).
        return Token("name", start, end, "float")
    if match["module"] and name in ("pi", "e"):
        return Token("constant", start, end, name)
    must_be_function = match["module"] or match["root"] or (match["command"] and function_named(stem))
    if (must_be_function or match["upright"]) and function_named(name):
        return Token("function", start, end, name)
    if must_be_function:
        raise FormulaError(f"{quoted(match.group())} is not a known function", start + 1, code=Code.UNKNOWN)
    return Token("name", start, end, name)


def _whole_name(stem: str, subscript: str | None, position: int) -> str:
    r"""Returns a name without its markup, such as r_eq for the stem r and the subscript _{\rm eq}."""
    name = stem
    if subscript:
        name += _MARKUP_IN_SUBSCRIPT.sub("", subscript).replace(",", "_")
    if len(name) > MAX_NAME_LENGTH:
        problem = f"a name may have at most {MAX_NAME_LENGTH} letters"
        raise FormulaError(problem, position, code=Code.TOO_LARGE)
    if name == "π":
        return "pi"
    if name.startswith("log") and symbol_of(name) in ("log2", "log10"):
        return symbol_of(name)
    return name
