"""Cuts a formula into tokens, whether it was typed as plain text, Python, Fortran, Unicode or LaTeX."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from mdapp.formulas.errors import FormulaError
from mdapp.formulas.spelling import GREEK, LETTERS, MAX_NAME_LENGTH, NAME, function_named, symbol_of
from mdapp.inputs.errors import quoted


class Token(NamedTuple):
    """`kind` is number, imaginary, raised, name, constant, function, end, a LaTeX command, or a symbol."""

    kind: str
    start: int
    end: int
    text: str = ""


CASES, END_OF_CASES, LEFT_BAR, RIGHT_BAR = r"\begin{cases}", r"\end{cases}", r"\left|", r"\right|"
# What a PDF or a word processor puts in place of plain letters and signs, one character for one.
_PLAIN = {
    **{
        code: unicodedata.normalize("NFKC", chr(code))
        for code in (*range(0x1D400, 0x1D800), *range(0xFF01, 0xFF5F), 0x210E, 0x210F, 0x2147, 0x2148)
    },
    **dict.fromkeys((0x2212, *range(0x2010, 0x2015)), "-"),
    0x2223: "|",
}
_SYMBOLS = {
    "**": "^",
    "&&": "&",
    **dict.fromkeys(("\u00b7", "\u00d7", "\u22c5", "\u2219", "\u2217", r"\cdot", r"\times", r"\ast"), "*"),
    **dict.fromkeys(("\u00f7", "\u2215", "\u2044", r"\div"), "/"),
    **dict.fromkeys(("\u2264", "\u2a7d", r"\le", r"\leq", r"\leqslant"), "<="),
    **dict.fromkeys(("\u2265", "\u2a7e", r"\ge", r"\geq", r"\geqslant"), ">="),
    **dict.fromkeys((r"\frac", r"\tfrac", r"\dfrac"), r"\frac"),
    **dict.fromkeys((r"\sum", "\u2211"), r"\sum"),
    r"\vert": "|",
    r"\lt": "<",
    r"\gt": ">",
    r"\{": "{",
    r"\}": "}",
}
_UPRIGHT = r"\\(?:mathrm|textrm|text|mbox|operatorname|mathit)\s*"
_IN_BRACES = rf"\{{(?:{_UPRIGHT}\{{[\w ]*\}}|[\w\\, +-]){{1,60}}\}}"
_SUBSCRIPT = rf"_(?:{_IN_BRACES}|{_UPRIGHT}\{{\w+\}}|\\[a-zA-Z]+|[0-9{LETTERS}])"
_BAR = r"\s*(?:\||\\[lr]?vert)"
_PHRASES = {
    CASES: r"\\begin\{d?cases\}|\\left\s*\\\{\s*\\begin\{array\}\{[lcr ]+\}",
    END_OF_CASES: r"\\end\{d?cases\}|\\end\{array\}\s*\\right\s*\.",
    LEFT_BAR: rf"\\(?:left|[bB]igg?l){_BAR}|\\lvert",
    RIGHT_BAR: rf"\\(?:right|[bB]igg?r){_BAR}|\\rvert",
    r"\\": r"\\\\(?![\s$]*\Z)(?:\[[0-9.]+(?:pt|ex|em|mm)\])?",
    r"\sum": r"Σ(?=_\{\w+\s*=)",
}
_TOKEN = re.compile(
    "|".join(f"(?P<phrase{k}>{pattern})" for k, pattern in enumerate(_PHRASES.values()))
    + r"|(?P<space>\s+|[$\u200b\u2061\u2062]|\\[,;:! \[\]()]|(?:[.,]|\\\\)(?=[\s$]*\Z)"
    r"|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|limits|rm)(?![a-zA-Z]))"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+|[dD][-+]?[0-9]+(?![.0-9]))?)"
    r"(?:(?P<imaginary>j\b)|_(?:[dw]p|real64)\b)?"
    r"|(?P<raised>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|(?P<fraction>[½⅓⅔¼¾⅙⅛])"
    rf"|(?P<symbol>(?:{'|'.join(map(re.escape, _SYMBOLS))})(?!(?<=[a-z])[a-zA-Z])"
    rf"|[<>]=?|[-+*/^()\[\]{{}},|&=_])"
    rf"|(?:{_UPRIGHT}\{{\s*(?P<upright>{NAME})[\s.,]*\}}|\\(?P<command>[a-zA-Z]+)|(?P<root>√)"
    rf"|(?P<module>(?:np|numpy|jnp|math|cmath|torch|sp|sympy|(?:scipy\.)?special)\.)?(?P<name>{NAME}(?<!_(?=[{{\\]))))"
    rf"(?P<subscript>{_SUBSCRIPT})?"
    r"|(?P<other>.)",
    re.DOTALL,
)
_POWER_THEN_INDEX = re.compile(r"(\^(?:[0-9]|\{[\w-]{1,8}\}))(_(?:[0-9]|\w\b|\{[\w=, ]{1,20}\}))")
# What \alpha, \beta, \frac, \tanh, \theta, \right, \rho and \varphi become in a string with escapes.
_LOST_BACKSLASH = re.compile(r"[\a\x08]|\frac|\t(?:anh?|heta|au|imes|ext|frac)\b|\r(?:ight|ho)\b|\var")
_PHRASE_KINDS = {f"phrase{k}": kind for k, kind in enumerate(_PHRASES)}


def plain(text: str) -> str:
    """As long as the text, so that positions hold. A tilde is a space in LaTeX, but `not` in Python."""
    text = _POWER_THEN_INDEX.sub(r"\2\1", text)
    return text.translate(_PLAIN | {ord("~"): " "} if "\\" in text else _PLAIN)


def trimmed(text: str) -> str:
    """Keeps a leading tab or form feed that was a backslash and a letter, so that `tokens` can say so."""
    return text.rstrip() if _LOST_BACKSLASH.search(text) else text.strip()


def tokens(text: str) -> Iterator[Token]:
    if lost := _LOST_BACKSLASH.search(text):
        raise FormulaError(
            "a backslash was read as an escape; write r\"…\" in Python, '…' in TOML, or \\\\ in JSON",
            lost.start() + 1,
        )
    for match in _TOKEN.finditer(plain(text)):
        word, span = match.group(), match.span()
        if match.lastgroup in _PHRASE_KINDS:
            yield Token(_PHRASE_KINDS[match.lastgroup], *span, word)
        elif match["number"]:
            digits = re.sub("[dD]", "e", match["number"])
            if not math.isfinite(float(digits)):
                raise FormulaError("this number is too large", span[0] + 1)
            yield Token("imaginary" if match["imaginary"] else "number", *span, digits)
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
    stem, position = match["upright"] or match["name"] or match["command"] or "sqrt", match.start() + 1
    if match["command"] and not function_named(stem) and stem.removeprefix("var") not in GREEK.values():
        raise FormulaError(f"the LaTeX command {quoted(stem)} is not known", position)
    index = re.sub(rf"{_UPRIGHT}|\\rm\b|[{{}}\\ ]", "", match["subscript"] or "").replace(",", "_")
    name = "pi" if stem + index == "π" else stem + index
    if len(name) > MAX_NAME_LENGTH:
        raise FormulaError(f"a name may have at most {MAX_NAME_LENGTH} letters", position)
    if match["module"] and name == "float64":  # as NumPy prints a number
        return Token("name", *match.span(), "float")
    name = symbol_of(name) if name.startswith("log") and symbol_of(name) in ("log2", "log10") else name
    if match["module"] and name in ("pi", "e"):
        return Token("constant", *match.span(), name)
    is_marked = match["module"] or match["root"] or (match["command"] and function_named(stem))
    if is_marked and not function_named(name):
        raise FormulaError(f"{quoted(match.group())} is not a known function", position)
    is_function = is_marked or (match["upright"] and function_named(name))
    return Token("function" if is_function else "name", *match.span(), name)
