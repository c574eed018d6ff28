"""The regular expression that finds a formula's tokens. Each kind of token has a named group."""

from __future__ import annotations

import re

from mdapp.formulas.spelling import LETTERS, NAME

CASES = r"\begin{cases}"
END_OF_CASES = r"\end{cases}"
LEFT_BAR = r"\left|"
RIGHT_BAR = r"\right|"

# For each other spelling of a symbol, this has the kind of token that it is.
SYMBOLS = {
    "**": "^",
    "&&": "&",
    **dict.fromkeys(("·", "×", "⋅", "∙", "∗", r"\cdot", r"\times", r"\ast"), "*"),
    **dict.fromkeys(("÷", "\N{DIVISION SLASH}", "\N{FRACTION SLASH}", r"\div"), "/"),
    **dict.fromkeys(("≤", "⩽", r"\le", r"\leq", r"\leqslant"), "<="),
    **dict.fromkeys(("≥", "⩾", r"\ge", r"\geq", r"\geqslant"), ">="),
    **dict.fromkeys((r"\frac", r"\tfrac", r"\dfrac"), r"\frac"),
    **dict.fromkeys((r"\sum", "\N{N-ARY SUMMATION}"), r"\sum"),
    r"\vert": "|",
    r"\lt": "<",
    r"\gt": ">",
    r"\{": "{",
    r"\}": "}",
}


def _any_of(*patterns: str) -> str:
    """Returns a pattern that tries these in turn."""
    return f"(?:{'|'.join(patterns)})"


# A phrase is a token that only its surroundings, or several commands together, give away.
_BAR = r"\s*(?:\||\\[lr]?vert)"
_PHRASES = {
    CASES: r"\\begin\{d?cases\}|\\left\s*\\\{\s*\\begin\{array\}\{[lcr ]+\}",
    END_OF_CASES: r"\\end\{d?cases\}|\\end\{array\}\s*\\right\s*\.",
    LEFT_BAR: rf"\\(?:left|[bB]igg?l){_BAR}|\\lvert",
    RIGHT_BAR: rf"\\(?:right|[bB]igg?r){_BAR}|\\rvert",
    r"\\": r"\\\\(?![\s$]*\Z)(?:\[[0-9.]+(?:pt|ex|em|mm)\])?",  # a new line, but not at the very end
    r"\sum": r"Σ(?=_\{\w+\s*=)",  # the Greek letter, where limits follow
}
PHRASE_KINDS = {f"phrase{k}": kind for k, kind in enumerate(_PHRASES)}  # by the name of the group
_PHRASE = "|".join(f"(?P<{group}>{_PHRASES[kind]})" for group, kind in PHRASE_KINDS.items())

_SPACE = _any_of(
    r"\s+",
    r"[$\u200b\u2061\u2062]",  # LaTeX's dollar, and Unicode's invisible signs
    r"\\[,;:! \[\]()]",  # LaTeX's small spaces, and the brackets around its mathematics
    r"(?:[.,]|\\\\)(?=[\s$]*\Z)",  # the punctuation of the sentence that the formula was copied from
    r"\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|limits|rm)(?![a-zA-Z])",  # mere typesetting
)

_MANTISSA = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_EXPONENT = r"(?:[eE][-+]?[0-9]+|[dD][-+]?[0-9]+(?![.0-9]))"  # Fortran writes d for e.
_FORTRAN_KIND = r"_(?:[dw]p|real64)\b"
_NUMBER = rf"(?P<number>{_MANTISSA}{_EXPONENT}?)(?:(?P<imaginary>j\b)|{_FORTRAN_KIND})?"

_END_OF_COMMAND = r"(?!(?<=[a-z])[a-zA-Z])"  # This keeps \le from matching the start of a longer command.
_SYMBOL = _any_of(
    _any_of(*map(re.escape, SYMBOLS)) + _END_OF_COMMAND,
    r"[<>]=?",
    r"[-+*/^()\[\]{},|&=_]",
)

UPRIGHT = r"\\(?:mathrm|textrm|text|mbox|operatorname|mathit)\s*"
_MODULE = r"(?:np|numpy|jnp|math|cmath|torch|sp|sympy|(?:scipy\.)?special)\."
_BEFORE_SUBSCRIPT = r"(?<!_(?=[{\\]))"  # A name leaves the underscore of x_{1} to the subscript.
_STEM = _any_of(
    rf"{UPRIGHT}\{{\s*(?P<upright>{NAME})[\s.,]*\}}",
    r"\\(?P<command>[a-zA-Z]+)",
    r"(?P<root>√)",
    rf"(?P<module>{_MODULE})?(?P<name>{NAME}{_BEFORE_SUBSCRIPT})",
)
_SUBSCRIPT = "_" + _any_of(
    rf"\{{(?:{UPRIGHT}\{{[\w ]*\}}|[\w\\, +-]){{1,60}}\}}",  # as in x_{j+1}
    rf"{UPRIGHT}\{{\w+\}}",  # as in r_\mathrm{eq}
    r"\\[a-zA-Z]+",  # as in x_\alpha
    rf"[0-9{LETTERS}]",
)

TOKEN = re.compile(
    _any_of(
        _PHRASE,
        f"(?P<space>{_SPACE})",
        _NUMBER,
        "(?P<raised>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)",
        "(?P<fraction>[½⅓⅔¼¾⅙⅛])",
        f"(?P<symbol>{_SYMBOL})",
        f"{_STEM}(?P<subscript>{_SUBSCRIPT})?",
        "(?P<other>.)",
    ),
    re.DOTALL,
)
