"""A recursive-descent parser for formulas as they are written on paper."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from mdapp.inputs.specs import quoted, suggestion

MAX_LENGTH = 500
MAX_NESTING = 30
MAX_NAME_LENGTH = 24

FUNCTIONS = dict.fromkeys(
    [
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "sinh",
        "cosh",
        "tanh",
        "exp",
        "log",
        "log10",
        "sqrt",
        "abs",
        "sign",
    ],
    1,
) | {"max": 2, "min": 2}
_FUNCTION_ALIASES = {
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "sgn": "sign",
}
_SYMBOL_ALIASES = {"**": "^", "\N{MINUS SIGN}": "-", "·": "*", "\N{MULTIPLICATION SIGN}": "*"}
_SUPERSCRIPTS = {"²": "2", "³": "3"}
NAME = r"[A-Za-z\u0391-\u03a9\u03b1-\u03c9][A-Za-z0-9_\u0391-\u03a9\u03b1-\u03c9]*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)(?P<imaginary>j\b)?"
    rf"|(?P<name>{NAME})"
    r"|(?P<symbol>\*\*|[-+*/^(),|\u2212\u00b7\u00d7²³])"
    r"|(?P<other>\S)"
)


class FormulaError(ValueError):
    """A fault in a formula, with its position counted from 1."""

    def __init__(self, problem: str, position: int) -> None:
        super().__init__(f"position {position}: {problem}")


class Node(NamedTuple):
    """`kind` is number, imaginary, name, call, negate, or one of + - * / ^."""

    kind: str
    position: int
    text: str = ""
    children: tuple[Node, ...] = ()


def parse(text: str) -> Node:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"a formula may have at most {MAX_LENGTH} characters", MAX_LENGTH + 1)
    parser = _Parser([*_tokens(text), Node("end", len(text) + 1)])
    tree = parser.sum()
    parser.expect("end")
    return tree


def names(tree: Node) -> list[str]:
    """The names in a formula, from left to right, without the functions."""
    found, stack = [], [tree]
    while stack:
        node = stack.pop()
        if node.kind == "name":
            found.append(node.text)
        stack.extend(reversed(node.children))
    return found


def is_reserved(name: str) -> bool:
    return name in FUNCTIONS or name in _FUNCTION_ALIASES or name in ("pi", "π")


def _tokens(text: str) -> Iterator[Node]:
    for match in _TOKEN.finditer(text):
        position, word = match.start() + 1, match.group()
        if match["number"]:
            if not math.isfinite(float(match["number"])):
                raise FormulaError("this number is too large", position)
            yield Node("imaginary" if match["imaginary"] else "number", position, match["number"])
        elif match["name"]:
            if len(word) > MAX_NAME_LENGTH:
                raise FormulaError(f"a name may have at most {MAX_NAME_LENGTH} letters", position)
            yield Node("name", position, "pi" if word == "π" else word)
        elif word in _SUPERSCRIPTS:
            yield Node("^", position, word)
            yield Node("number", position, _SUPERSCRIPTS[word])
        elif match["symbol"]:
            yield Node(_SYMBOL_ALIASES.get(word, word), position, word)
        else:
            raise FormulaError(f"{quoted(word)} cannot be part of a formula", position)


class _Parser:
    def __init__(self, tokens: list[Node]) -> None:
        self._remaining = tokens[::-1]
        self._depth = 0

    @property
    def _next(self) -> Node:
        return self._remaining[-1]

    def expect(self, kind: str) -> None:
        if self._next.kind != kind:
            raise self._unexpected("an operator" if kind == "end" else f"'{kind}'")
        self._remaining.pop()

    def _unexpected(self, wanted: str) -> FormulaError:
        token = self._next
        found = "the end" if token.kind == "end" else quoted(token.text)
        hint = " (decimals take a point)" if token.kind == "," else ""
        return FormulaError(f"expected {wanted}, found {found}{hint}", token.position)

    def sum(self) -> Node:
        tree = self._product()
        while self._next.kind in ("+", "-"):
            tree = self._remaining.pop()._replace(children=(tree, self._product()))
        return tree

    def _product(self) -> Node:
        tree, after_division = self._signed(), False
        while True:
            token = self._next
            if token.kind in ("*", "/"):
                tree = self._remaining.pop()._replace(children=(tree, self._signed()))
            elif token.kind in ("name", "("):
                if after_division:
                    raise FormulaError("a/b c is ambiguous; add * or brackets", token.position)
                tree = Node("*", token.position, children=(tree, self._signed()))
            else:
                return tree
            after_division = token.kind == "/"

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise FormulaError(f"nested more than {MAX_NESTING} deep", self._next.position)
        if self._next.kind in ("+", "-"):
            sign, tree = self._remaining.pop(), self._signed()
            if sign.kind == "-":
                tree = Node("negate", sign.position, children=(tree,))
        else:
            tree = self._atom()
            if self._next.kind == "^":
                tree = self._remaining.pop()._replace(children=(tree, self._signed()))
        self._depth -= 1
        return tree

    def _atom(self) -> Node:
        if self._next.kind not in ("number", "imaginary", "name", "(", "|"):
            raise self._unexpected("a number, a name or '('")
        token = self._remaining.pop()
        if token.kind in ("(", "|"):
            inner = self.sum()
            self.expect(")" if token.kind == "(" else "|")
            return inner if token.kind == "(" else Node("call", token.position, "abs", (inner,))
        function = _FUNCTION_ALIASES.get(token.text, token.text)
        if function in FUNCTIONS:
            return self._call(token._replace(kind="call", text=function))
        touching = self._next.position == token.position + len(token.text)
        if token.kind == "name" and self._next.kind == "(" and touching:
            hint = suggestion(token.text, FUNCTIONS)
            problem = f"'{token.text}' is not a function (a product takes *); {hint}"
            raise FormulaError(problem, token.position)
        return token

    def _call(self, call: Node) -> Node:
        self.expect("(")
        arguments = [self.sum()]
        for _ in range(FUNCTIONS[call.text] - 1):
            self.expect(",")
            arguments.append(self.sum())
        self.expect(")")
        return call._replace(children=tuple(arguments))
