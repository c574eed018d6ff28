r"""The constructs of LaTeX: \frac, \sqrt, \sum and cases."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from mdapp.formulas.cursor import node
from mdapp.formulas.tokens import CASES, END_OF_CASES, FormulaError, Token
from mdapp.formulas.tree import CONDITIONS, Node

if TYPE_CHECKING:
    from mdapp.formulas.parser import Parser

_MAX_LINES = 30


def _argument(parser: Parser) -> Node:
    r"""In braces, or else one character, as in `\frac12`."""
    token = parser.next
    if token.kind == "number" and token.text.isdigit() and len(token.text) > 1:
        parser.split_next(("number", token.text[0]), ("number", token.text[1:]))
    return parser.nested(parser.atom)


def _fraction(parser: Parser, token: Token) -> Node:
    return node("/", token, _argument(parser), _argument(parser))


def root(parser: Parser, token: Token) -> Node:
    if parser.next.kind != "[":
        return node("call", token, _argument(parser), text="sqrt")
    exponent = node("/", token, node("number", token, text="1"), *parser.bracketed())
    return node("^", token, _argument(parser), exponent)


def _limit(parser: Parser) -> int:
    """Such as 3, N or N - 1, where N is defined as a number or is the index of an outer sum."""
    token, known = parser.next, parser.scope.indices
    value = known.get(token.text, parser.scope.counts.get(token.text)) if token.kind == "name" else None
    if token.kind == "number" and re.fullmatch(r"\d{1,4}", token.text):
        value = int(token.text)
    if value is None:
        raise parser.unexpected("a whole number below 10000, or a name with a definition such as N = 100")
    parser.take()
    if parser.closing == "}" and parser.next.kind in ("+", "-"):
        sign, parser.closing = (1 if parser.take().kind == "+" else -1), ""
        return value + sign * _limit(parser)
    return value


def _sum(parser: Parser, token: Token) -> Node:
    r"""`\sum_{j=1}^{3} c_j x_j` is read once for each j."""
    opening = parser.tokens[parser.at : parser.at + 4]
    if [each.kind for each in opening] != ["_", "{", "name", "="]:
        raise FormulaError(r"a sum needs its limits, as in \sum_{j=1}^{10}", token.start + 1)
    parser.at += len(opening)
    first = parser.within("}", lambda: _limit(parser))
    parser.expect("^")
    if parser.skip("{"):
        last = parser.within("}", lambda: _limit(parser))
    else:
        closing, parser.closing = parser.closing, ""
        last, parser.closing = _limit(parser), closing
    outer, begin, tree = parser.scope.indices, parser.at, None
    if last < first and not outer:
        raise FormulaError("this sum ends before it begins", token.start + 1)
    for value in range(first, last + 1) or [last]:
        parser.at, parser.scope.indices = begin, {**outer, opening[2].text: value}
        term = parser.product()
        tree = node("+", token, tree, term) if tree else term
    parser.scope.indices = outer
    return tree if tree and first <= last else node("number", token, text="0")


def _lines(parser: Parser) -> list[Node]:
    parts: list[Node] = []
    while len(parts) < 2 * _MAX_LINES:
        value = parser.sum()
        parser.skip(",")
        parser.expect("&")
        parser.skip("if", "for")
        is_last, first = parser.skip("otherwise", "elsewhere", "else"), parser.next
        parts += [value] if is_last else [parser.condition(), value]
        if not is_last and parts[-2].kind not in CONDITIONS:
            raise FormulaError("expected a condition, such as x < 0", first.start + 1)
        parser.skip(",")
        if not parser.skip(r"\\") or is_last or parser.next.kind == END_OF_CASES:
            return parts
    raise FormulaError(f"cases may have at most {_MAX_LINES} lines", parser.next.start + 1)


def _cases(parser: Parser, token: Token) -> Node:
    return node("cases", token, *parser.within(END_OF_CASES, lambda: _lines(parser)))


RULES = {r"\frac": _fraction, r"\sum": _sum, CASES: _cases}
