r"""Reads the constructs of LaTeX: \frac, \sqrt, \sum and cases.

Each rule is given the token of its command, which has been read.
"""

from __future__ import annotations

import re

from mdapp.formulas.errors import FormulaError
from mdapp.formulas.patterns import CASES, END_OF_CASES
from mdapp.formulas.reader import Reader, node
from mdapp.formulas.tokens import Token
from mdapp.formulas.tree import CONDITIONS, Node
from mdapp.inputs.errors import Code

_MAX_LINES = 30
_START_OF_LIMITS = ["_", "{", "name", "="]


def _argument(reader: Reader) -> Node:
    r"""Reads a command's argument, which stands in braces or is one character, as in `\frac12`."""
    token = reader.next
    if token.kind == "number" and token.text.isdigit() and len(token.text) > 1:
        reader.split_next(("number", token.text[0]), ("number", token.text[1:]))
    return reader.nested(reader.atom)


def _fraction(reader: Reader, command: Token) -> Node:
    numerator = _argument(reader)
    denominator = _argument(reader)
    return node("/", command, numerator, denominator)


def root(reader: Reader, command: Token) -> Node:
    r"""Reads `\sqrt{x}` or `\sqrt[3]{x}`."""
    if reader.next.kind != "[":
        return node("call", command, _argument(reader), text="sqrt")
    degree = reader.bracketed()
    exponent = node("/", command, node("number", command, text="1"), degree)
    return node("^", command, _argument(reader), exponent)


def _sum(reader: Reader, command: Token) -> Node:
    r"""Reads such as `\sum_{j=1}^{3} c_j x_j` and writes it out, by reading its term once for each j."""
    index, first, last = _index_and_limits(reader, command)
    scope = reader.scope
    outer_indices = scope.indices
    start_of_term = reader.at

    def term(value: int) -> Node:
        reader.at = start_of_term
        scope.indices = {**outer_indices, index: value}
        return reader.product()

    if first <= last:
        tree = term(first)
        for value in range(first + 1, last + 1):
            tree = node("+", command, tree, term(value))
    elif outer_indices:  # An inner sum may be empty for some values of an outer index.
        term(last)  # This only reads past the term.
        tree = node("number", command, text="0")
    else:
        raise FormulaError("this sum ends before it begins", command.position, code=Code.CONFLICT)
    scope.indices = outer_indices
    return tree


def _index_and_limits(reader: Reader, command: Token) -> tuple[str, int, int]:
    """Reads such as `_{j=1}^{3}`, and returns the name of the index with its first and its last value."""
    if reader.kinds_ahead(len(_START_OF_LIMITS)) != _START_OF_LIMITS:
        problem = r"a sum needs its limits, as in \sum_{j=1}^{10}"
        raise FormulaError(problem, command.position, code=Code.MISSING)
    index = reader.tokens[reader.at + _START_OF_LIMITS.index("name")]
    reader.at += len(_START_OF_LIMITS)
    first = _limit_in_braces(reader)
    reader.expect("^")
    last = _limit_in_braces(reader) if reader.skip("{") else _whole_number(reader)
    return index.text, first, last


def _limit_in_braces(reader: Reader) -> int:
    """Reads such as 3, N or N - 1, and then the closing brace."""
    limit = _whole_number(reader)
    if reader.skip("+"):
        limit += _whole_number(reader)
    elif reader.skip("-"):
        limit -= _whole_number(reader)
    reader.expect("}")
    return limit


def _whole_number(reader: Reader) -> int:
    """Reads digits, the index of an outer sum, or a name that is defined as a whole number."""
    token = reader.next
    scope = reader.scope
    if token.kind == "number" and re.fullmatch(r"\d{1,4}", token.text):
        value = int(token.text)
    elif token.kind == "name" and token.text in scope.indices:
        value = scope.indices[token.text]
    elif token.kind == "name" and token.text in scope.counts:
        value = scope.counts[token.text]
    else:
        raise reader.unexpected("a whole number below 10000, or a name with a definition such as N = 100")
    reader.take()
    return value


def _cases(reader: Reader, command: Token) -> Node:
    children = reader.within(END_OF_CASES, lambda: _lines(reader))
    return node("cases", command, *children)


def _lines(reader: Reader) -> list[Node]:
    """Reads the lines of cases. Returns a condition and a value for each, and any value for elsewhere."""
    children = []
    for _ in range(_MAX_LINES):
        value = reader.sum()
        reader.skip(",")
        reader.expect("&")
        reader.skip("if", "for")
        is_otherwise = reader.skip("otherwise", "elsewhere", "else")
        if not is_otherwise:
            children.append(_condition(reader))
        children.append(value)
        reader.skip(",")
        has_new_line = reader.skip(r"\\")
        if is_otherwise or not has_new_line or reader.next.kind == END_OF_CASES:
            return children
    problem = f"cases may have at most {_MAX_LINES} lines"
    raise FormulaError(problem, reader.next.position, code=Code.TOO_LARGE)


def _condition(reader: Reader) -> Node:
    position = reader.next.position
    condition = reader.condition()
    if condition.kind not in CONDITIONS:
        raise FormulaError("expected a condition, such as x < 0", position, code=Code.MALFORMED)
    return condition


CONSTRUCTS = {r"\frac": _fraction, r"\sum": _sum, CASES: _cases}
