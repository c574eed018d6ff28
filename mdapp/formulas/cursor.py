"""A place in a formula's tokens, with the errors that point at it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from mdapp.formulas.tokens import FormulaError, Token, tokens
from mdapp.formulas.tree import Node
from mdapp.inputs.errors import quoted

MAX_NESTING = 30
MAX_TOKENS = 100_000  # of a model, with its sums written out
_LONGEST_READING = 60

T = TypeVar("T")


@dataclass
class Budget:
    """Shared by the formulas of one model."""

    tokens: int = MAX_TOKENS


def node(kind: str, token: Token, *children: Node, text: str = "") -> Node:
    return Node(kind, token.start + 1, text, children)


class Cursor:
    def __init__(self, text: str, budget: Budget) -> None:
        self.text, self.tokens, self._budget = text, list(tokens(text)), budget
        self.at = self._depth = 0
        self.closing = ""  # of the innermost bracket

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    @property
    def last_end(self) -> int:
        return self.tokens[self.at - 1].end

    @property
    def touches(self) -> bool:
        """Whether the next token follows without a space."""
        return self.next.start == self.last_end

    def since(self, start: int) -> str:
        return self.text[start : self.last_end]

    def take(self) -> Token:
        self.spend()
        self.at += 1
        return self.tokens[self.at - 1]

    def spend(self) -> None:
        self._budget.tokens -= 1
        if self._budget.tokens < 0:
            problem = f"with its sums written out, a model may have at most {MAX_TOKENS} parts"
            raise FormulaError(problem, self.next.start + 1)

    def skip(self, *kinds: str) -> bool:
        return self.next.kind in kinds and bool(self.take())

    def expect(self, kind: str) -> None:
        if not self.skip(kind):
            raise self.unexpected("an operator" if kind == "end" else f"'{kind}'")

    def split_next(self, *parts: tuple[str, str]) -> None:
        """Puts tokens of these kinds and texts, which spell the next one, in its place."""
        start, pieces = self.next.start, []
        for kind, text in parts:
            pieces.append(Token(kind, start, start + len(text), text))
            start += len(text)
        pieces[-1] = pieces[-1]._replace(end=self.next.end)
        self.tokens[self.at : self.at + 1] = pieces

    def nested(self, rule: Callable[[], T]) -> T:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise FormulaError(f"nested more than {MAX_NESTING} deep", self.next.start + 1)
        found = rule()
        self._depth -= 1
        return found

    def within(self, closing: str, rule: Callable[[], T]) -> T:
        outer, self.closing = self.closing, closing
        found = rule()
        self.expect(closing)
        self.closing = outer
        return found

    def unexpected(self, wanted: str) -> FormulaError:
        token = self.next
        found = "the end" if token.kind == "end" else quoted(token.text)
        is_decimal = token.kind == "," and self.text[token.end : token.end + 1].isdigit()
        hint = " (decimals take a point)" if is_decimal else ""
        return FormulaError(f"expected {wanted}, found {found}{hint}", token.start + 1)

    def replaced(self, start: int, end: int, new: str) -> str:
        """The formula with a new part, which must not run into a name before it."""
        before, is_command = self.text[:start], self.text[start] == "\\"
        return before + " " * (is_command and before[-1:].isalnum()) + new + self.text[end:]

    def refusal(self, problem: str, start: int, end: int, *readings: str, position: int = 0) -> FormulaError:
        """Each reading would stand in place of the text from `start` to `end`."""
        labels = [" ".join(each.split()) for each in readings]
        labels = [
            label if len(label) <= _LONGEST_READING else f"{label[:30]}…{label[-25:]}" for label in labels
        ]
        if len(set(labels)) < len(labels):
            labels = [f"{label} (reading {k})" for k, label in enumerate(labels, 1)]
        mended = [self.replaced(start, end, each) for each in readings]
        return FormulaError(
            f"{problem}; write {' or '.join(labels)}",
            position or start + 1,
            dict(zip(labels, mended, strict=True)),
        )

    def ambiguous(self, start: int, *readings: str) -> FormulaError:
        """About all that has been read since `start`."""
        return self.refusal(f"{quoted(self.since(start))} is ambiguous", start, self.last_end, *readings)
