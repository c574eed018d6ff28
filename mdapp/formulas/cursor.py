"""A place in a formula's tokens, with the errors that point at it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from mdapp.formulas.errors import FormulaError
from mdapp.formulas.tokens import Token, tokens
from mdapp.inputs.errors import Code, quoted

MAX_NESTING = 30
MAX_TOKENS = 100_000  # of a model, with its sums written out

# A longer reading is shown by this many characters of its beginning and of its end.
_LONGEST_LABEL = 60
_LABEL_BEGINNING = 30
_LABEL_END = 25

T = TypeVar("T")


@dataclass
class Budget:
    """How many more tokens may be read. The formulas of one model share it."""

    tokens: int = MAX_TOKENS


class Cursor:
    """Walks over the tokens of one formula.

    Attributes:
        at: The index of the next token.
        closing: The kind of token that closes the innermost bracket, or "" outside all brackets.
    """

    def __init__(self, text: str, budget: Budget) -> None:
        self.text = text
        self.tokens = list(tokens(text))
        self.at = 0
        self.closing = ""
        self._budget = budget
        self._depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    @property
    def after_next(self) -> Token:
        return self.tokens[self.at + 1]

    @property
    def last_end(self) -> int:
        """Where in the text the last token that was read ends."""
        return self.tokens[self.at - 1].end

    @property
    def touches(self) -> bool:
        """Whether the next token follows without a space."""
        return self.next.start == self.last_end

    def kinds_ahead(self, count: int) -> list[str]:
        """Returns the kinds of this many tokens, or of fewer at the end, without reading them."""
        return [token.kind for token in self.tokens[self.at : self.at + count]]

    def since(self, start: int) -> str:
        """Returns the text that has been read from `start` on."""
        return self.text[start : self.last_end]

    def take(self) -> Token:
        """Reads the next token."""
        self.spend()
        self.at += 1
        return self.tokens[self.at - 1]

    def spend(self) -> None:
        """Counts one token against the budget."""
        self._budget.tokens -= 1
        if self._budget.tokens < 0:
            problem = f"with its sums written out, a model may have at most {MAX_TOKENS} parts"
            raise FormulaError(problem, self.next.position, code=Code.TOO_LARGE)

    def skip(self, *kinds: str) -> bool:
        """Reads the next token if it is of one of these kinds, and returns whether it was."""
        if self.next.kind not in kinds:
            return False
        self.take()
        return True

    def expect(self, kind: str) -> None:
        """Reads the next token, which must be of this kind."""
        if not self.skip(kind):
            raise self.unexpected("an operator" if kind == "end" else f"'{kind}'")

    def split_next(self, *parts: tuple[str, str]) -> None:
        """Puts tokens of these kinds and texts, which spell the next one, in its place."""
        start = self.next.start
        pieces = []
        for kind, text in parts:
            pieces.append(Token(kind, start, start + len(text), text))
            start += len(text)
        pieces[-1] = pieces[-1]._replace(end=self.next.end)
        self.tokens[self.at : self.at + 1] = pieces

    def nested(self, rule: Callable[[], T]) -> T:
        """Reads by a rule that may call itself, and limits how deep that goes."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            problem = f"nested more than {MAX_NESTING} deep"
            raise FormulaError(problem, self.next.position, code=Code.TOO_LARGE)
        found = rule()
        self._depth -= 1
        return found

    def within(self, closing: str, rule: Callable[[], T]) -> T:
        """Reads by a rule inside a bracket that has been opened, and then reads the closing token."""
        outer_closing = self.closing
        self.closing = closing
        found = rule()
        self.expect(closing)
        self.closing = outer_closing
        return found

    def replaced(self, start: int, end: int, new: str) -> str:
        """Returns the formula with a new text from `start` to `end`."""
        before = self.text[:start]
        if self.text[start] == "\\" and before[-1:].isalnum():
            before += " "  # Only the backslash kept the old text from running into the name before it.
        return before + new + self.text[end:]

    def unexpected(self, wanted: str) -> FormulaError:
        """Returns the error for a next token that is not what was wanted."""
        token = self.next
        found = "the end" if token.kind == "end" else quoted(token.text)
        problem = f"expected {wanted}, found {found}"
        if token.kind == "," and self.text[token.end : token.end + 1].isdigit():
            problem += " (decimals take a point)"
        return FormulaError(problem, token.position, code=Code.MALFORMED)

    def refusal(
        self,
        problem: str,
        readings: Sequence[str],
        *,
        start: int,
        end: int,
        code: Code,
        position: int | None = None,
    ) -> FormulaError:
        """Returns an error that offers each reading in place of the text from `start` to `end`.

        It points at the start of that text, unless a position is given.
        """
        labels = [_label(reading) for reading in readings]
        if len(set(labels)) < len(labels):
            labels = [f"{label} (reading {number})" for number, label in enumerate(labels, 1)]
        formulas = [self.replaced(start, end, reading) for reading in readings]
        if position is None:
            position = start + 1
        message = f"{problem}; write {' or '.join(labels)}"
        return FormulaError(message, position, dict(zip(labels, formulas, strict=True)), code=code)

    def ambiguous(self, start: int, *readings: str) -> FormulaError:
        """Returns the error that offers these readings of all that has been read since `start`."""
        problem = f"{quoted(self.since(start))} is ambiguous"
        return self.refusal(problem, readings, start=start, end=self.last_end, code=Code.AMBIGUOUS)


def _label(reading: str) -> str:
    """Returns a reading on one line, and short enough for a button."""
    label = " ".join(reading.split())
    if len(label) > _LONGEST_LABEL:
        return f"{label[:_LABEL_BEGINNING]}…{label[-_LABEL_END:]}"
    return label
