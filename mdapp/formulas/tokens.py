"""Cuts a formula into tokens, whether it was typed as plain text, Python, Fortran, Unicode or LaTeX."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from mdapp.formulas.spelling import GREEK, MAX_NAME_LENGTH, NAME, function_named
from mdapp.inputs.specs import quoted


class FormulaError(ValueError):
    """A fault in a formula, with its position counted from 1. `readings` are formulas that would do."""

    def __init__(self, problem: str, position: int, readings: Mapping[str, str] | None = None) -> None:
        super().__init__(f"position {position}: {problem}")
        self.readings = readings or {}


class Token(NamedTuple):
    """`kind` is number, imaginary, fortran, name, function, end, a LaTeX command, or the symbol itself."""

    kind: str
    start: int
    end: int
    text: str = ""


_SYMBOLS = {
    "**": "^",
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
    **dict.fromkeys(("\u00b7", "\u00d7", "\u22c5", "\u2219", "\u2217", r"\cdot", r"\times", r"\ast"), "*"),
    **dict.fromkeys(("\u00f7", "\u2215", "\u2044", r"\div"), "/"),
    **dict.fromkeys(("\u2264", r"\le", r"\leq"), "<="),
    **dict.fromkeys(("\u2265", r"\ge", r"\geq"), ">="),
    **dict.fromkeys((r"\lvert", r"\rvert", r"\vert"), "|"),
    **dict.fromkeys((r"\frac", r"\tfrac", r"\dfrac"), r"\frac"),
    **dict.fromkeys((r"\sum", "\u2211"), r"\sum"),
    **{symbol: symbol for symbol in (r"\begin{cases}", r"\end{cases}", r"\\")},
    r"\lt": "<",
    r"\gt": ">",
    r"\{": "{",
    r"\}": "}",
}
_UPRIGHT = r"\\(?:mathrm|textrm|text|operatorname|mathit)\s*"
_SUBSCRIPT = rf"_(?:\{{(?:{_UPRIGHT}\{{[\w ]*\}}|[\w\\, ])*\}}|{_UPRIGHT}\{{\w*\}}|\\[a-zA-Z]+)"
_TOKEN = re.compile(
    r"(?P<space>\s+|[$~\u200b\u2061\u2062]|\\[,;:! ]|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle)(?![a-zA-Z]))"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+\u2212\u2013]?[0-9]+|(?P<fortran>[dD][-+]?[0-9]+(?![.0-9])))?)"
    r"(?P<imaginary>j\b)?"
    r"|(?P<raised>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|(?P<fraction>[½⅓⅔¼¾⅙⅛])"
    rf"|(?P<symbol>(?:{'|'.join(map(re.escape, _SYMBOLS))})(?!(?<=[a-z])[a-zA-Z])|[<>]=?|[-+*/^()\[\]{{}},|&=_])"
    rf"|(?:{_UPRIGHT}\{{\s*(?P<upright>{NAME})\s*\}}|\\(?P<command>[a-zA-Z]+)|(?P<root>√)"
    rf"|(?P<module>(?:np|numpy|jnp|math|cmath|torch|sp|sympy|(?:scipy\.)?special)\.)?(?P<name>{NAME}(?<!_(?=[{{\\]))))"
    rf"(?P<subscript>{_SUBSCRIPT}|(?<![\W_])_\w)?"
    r"|(?P<other>.)",
    re.DOTALL,
)


def tokens(text: str) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        word, span = match.group(), match.span()
        if match["number"]:
            digits = re.sub("[dD]", "e", re.sub("[\u2212\u2013]", "-", match["number"]))
            if not math.isfinite(float(digits)):
                raise FormulaError("this number is too large", span[0] + 1)
            yield Token(
                "imaginary" if match["imaginary"] else "fortran" if match["fortran"] else "number",
                *span,
                digits,
            )
        elif match["raised"]:
            exponent = unicodedata.normalize("NFKC", word).replace("\u2212", "-")
            if len(exponent) > 4:
                raise FormulaError("this exponent is too large", span[0] + 1)
            yield from (Token("^", *span, word), Token("raised", *span, exponent))
        elif match["fraction"]:
            yield Token("number", *span, repr(unicodedata.numeric(word)))
        elif match["symbol"]:
            yield Token(_SYMBOLS.get(word, word), *span, word)
        elif match["other"]:
            raise FormulaError(f"{quoted(word)} cannot be part of a formula", span[0] + 1)
        elif not match["space"]:
            yield _named(match)
    yield Token("end", len(text), len(text))


def _named(match: re.Match[str]) -> Token:
    stem = match["upright"] or match["name"] or match["command"] or "sqrt"
    if match["command"] and not function_named(stem):
        stem = stem.removeprefix("var")
        if stem not in GREEK.values():
            raise FormulaError(
                f"the LaTeX command {quoted(match['command'])} is not known", match.start() + 1
            )
    index = re.sub(rf"{_UPRIGHT}|[{{}}\\ ]", "", match["subscript"] or "").replace(",", "_")
    name = "log10" if stem + index == "log_10" else "pi" if stem + index == "π" else stem + index
    if len(name) > MAX_NAME_LENGTH:
        raise FormulaError(f"a name may have at most {MAX_NAME_LENGTH} letters", match.start() + 1)
    if match["module"] and not (function_named(name) or name in ("pi", "e")):
        raise FormulaError(f"{quoted(match.group())} is not a known function", match.start() + 1)
    return Token("function" if function_named(name) and not match["name"] else "name", *match.span(), name)
