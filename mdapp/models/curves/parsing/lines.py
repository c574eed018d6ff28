"""The lines of a table's text, without what only decorates them."""

from __future__ import annotations

import re
from typing import NamedTuple

from mdapp.inputs.errors import Code, InputError
from mdapp.models.curves.table import MAX_POINTS

FIELD = "curves"
MAX_LINES = 50_000
MAX_LINE_LENGTH = 200_000  # This holds a whole matrix of 64 states.

_PLAIN_SIGNS = {
    **dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}", "-"),
    **dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}", " "),
    **dict.fromkeys("\N{ZERO WIDTH SPACE}\ufeff", ""),
    **dict.fromkeys("│┃║", "|"),
    **dict.fromkeys("“”„", '"'),
    "\N{ANGSTROM SIGN}": "Å",
}
# A spreadsheet's failed cell, such as #N/A or #DIV/0!, begins no comment.
_HASH = r"#(?!N/A|NV\b|DIV/0|[A-Z]{3,6}[!?])"
_COMMENT_MARK = re.compile(rf'\s*+"?(?:(?={_HASH})#+|[!%@]+|//|[*;] (?= *+[A-Za-z][^;]*+$))')
_LAST_COMMENT = re.compile(rf"{_HASH}|(?<![A-Z])(?<!/0)!")
_RULE = re.compile(r"""[-=_+|:*~,;"'\s—─-╿]*+""")
_SEPARATOR_HINT = re.compile(r'"?sep=."?[,;\s]*', re.IGNORECASE)
_LATEX_LAYOUT = re.compile(
    r"\\(?:begin|end|cline|cmidrule)\b.*|\\(?:hline|toprule|midrule|bottomrule)|\\\\.*"
)
_LATEX_STYLE = re.compile(r"\\(?:math(?:rm|bf|it)|text(?:rm|bf|it)?|num|si|unit|rm|bf)\b|\\[,;!]|[${}]+")
_LATEX_SIGNS = {r"\AA": "Å", r"\angstrom": "Å", r"\times": "×", r"\cdot": "×", r"\tau": "tau", "~": " "}


class Line(NamedTuple):
    """A line that says something."""

    number: int  # in the user's text, from 1
    text: str  # without the mark of a comment
    is_comment: bool = False


def line_error(number: int, problem: str, code: Code) -> InputError:
    """Returns the error for a fault on a line."""
    return InputError(FIELD, f"line {number}: {problem}", code=code)


def too_large(what: str) -> InputError:
    """Returns the error for a table that has more than some limit, such as "10000 points"."""
    return InputError(FIELD, f"has more than {what}, which is the limit for a table", code=Code.TOO_LARGE)


def lines_of(text: str) -> list[Line]:
    """Returns the lines but for blank ones and rules. A comment at the end of a line is a line of its own."""
    text = _with_plain_signs(text)
    if text.count("\n") > MAX_LINES:
        raise too_large(f"{MAX_POINTS} points or {MAX_LINES} lines")
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE_LENGTH:
            raise too_large(f"{MAX_LINE_LENGTH} characters on line {number}")
        lines += _parts(number, line)
    return [line for line in lines if not _RULE.fullmatch(line.text)]


def _with_plain_signs(text: str) -> str:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for sign, plain in _PLAIN_SIGNS.items():
        text = text.replace(sign, plain)
    return text.rstrip("\x1a\x00")


def _parts(number: int, line: str) -> list[Line]:
    if _SEPARATOR_HINT.fullmatch(line):
        return []
    if mark := _COMMENT_MARK.match(line):
        return [Line(number, _without_latex(line[mark.end() :]), is_comment=True)]
    line = _unwrapped(_without_latex(line))
    if ("#" in line or "!" in line) and (mark := _LAST_COMMENT.search(line)):
        return [Line(number, line[: mark.start()]), Line(number, line[mark.end() :], is_comment=True)]
    return [Line(number, line)]


def _without_latex(line: str) -> str:
    if "\\" not in line and "$" not in line:
        return line
    line = _LATEX_STYLE.sub("", _LATEX_LAYOUT.sub("", line))
    for command, sign in _LATEX_SIGNS.items():
        line = line.replace(command, sign)
    return line


def _unwrapped(line: str) -> str:
    """Returns a line without Markdown's outer bars, or the quotes of a spreadsheet that saw just one cell."""
    inner = line.strip()
    if inner.startswith("|"):
        return inner[1:].removesuffix("|")
    if inner.startswith('"') and inner.endswith('"') and inner.count('"') == 2:
        return inner[1:-1]
    return line
