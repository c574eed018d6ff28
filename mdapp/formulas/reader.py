"""What the parts of the parser have in common, so that they can use each other's rules."""

from __future__ import annotations

from abc import ABC, abstractmethod

from mdapp.formulas.cursor import Budget, Cursor
from mdapp.formulas.names import Scope, Vocabulary
from mdapp.formulas.patterns import CASES, LEFT_BAR, RIGHT_BAR
from mdapp.formulas.tokens import Token
from mdapp.formulas.tree import Node

BRACKETS = ("(", "[", "{")
CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|", LEFT_BAR: RIGHT_BAR}
# A factor that begins with one of these needs no sign before it.
FACTOR_STARTS = ("name", "constant", "function", *BRACKETS, LEFT_BAR, r"\frac", r"\sum", CASES)


def node(kind: str, token: Token, *children: Node, text: str = "") -> Node:
    """Returns a node at the position of this token."""
    return Node(kind, token.start + 1, text, children)


class Reader(Cursor, ABC):
    """A cursor that knows the formula's names and the rules of the grammar.

    The rules stand here from the loosest to the tightest. `Parser` has their code.
    """

    def __init__(self, text: str, vocabulary: Vocabulary, budget: Budget) -> None:
        super().__init__(text, budget)
        self.scope = Scope(vocabulary)
        self.is_latex = "\\" in text or "^{" in text or "_{" in text

    @abstractmethod
    def expression(self) -> Node:
        """Reads any formula, such as `a if x < 0 else b`."""

    @abstractmethod
    def condition(self) -> Node:
        """Reads comparisons joined by `and` and `or`, or else a sum."""

    @abstractmethod
    def sum(self) -> Node:
        """Reads products joined by + and -."""

    @abstractmethod
    def product(self) -> Node:
        """Reads factors joined by *, by /, or by nothing."""

    @abstractmethod
    def factor(self) -> Node:
        """Reads an atom with any signs before it and any exponent after it, such as `-x^2`."""

    @abstractmethod
    def atom(self) -> Node:
        """Reads a number, a name, a call, a bracket, or a construct of LaTeX."""

    def at_factor(self) -> bool:
        """Returns whether a product without a sign goes on here."""
        kind = self.next.kind
        return kind in FACTOR_STARTS or (kind == "|" and self.closing != "|")

    def rest_of_product(self) -> str:
        """Reads any * or /, and the factors that follow with no sign between them. Returns their text."""
        start = self.last_end
        if self.skip("*", "/"):
            self.factor()
        while self.at_factor():
            self.factor()
        return self.since(start)

    def bracketed(self) -> Node:
        """Reads a formula in brackets or bars."""
        opening = self.take()
        return self.within(CLOSING[opening.kind], self.expression)

    def bracketed_list(self) -> list[Node]:
        """Reads formulas in brackets, with commas between them."""
        opening = self.take()
        return self.within(CLOSING[opening.kind], self._list)

    def _list(self) -> list[Node]:
        items = [self.expression()]
        while self.skip(","):
            items.append(self.expression())
        return items
