"""A recursive-descent parser for formulas as they are written on paper. It never guesses.

This module has the operators and brackets, calls.py what follows a name, and constructs.py LaTeX's own.
"""

from __future__ import annotations

import math
import re

from mdapp.formulas import calls, constructs
from mdapp.formulas.cursor import Budget, Cursor, node
from mdapp.formulas.names import Scope, Vocabulary
from mdapp.formulas.names import mended as mended
from mdapp.formulas.spelling import function_named
from mdapp.formulas.tokens import CASES, END_OF_CASES, LEFT_BAR, RIGHT_BAR, FormulaError, Token, plain
from mdapp.formulas.tree import CONDITIONS, Node

MAX_LENGTH = 50_000

_CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|", LEFT_BAR: RIGHT_BAR}
_NUMBERS = ("number", "imaginary", "raised")
_FACTORS = ("name", "constant", "function", "(", "[", "{", LEFT_BAR, r"\frac", r"\sum", CASES)
_COMPARISONS = ("<", "<=", ">", ">=")
_KEYWORDS = ("if", "else", "and", "or", "not", "for", "otherwise", "elsewhere")


def parse(text: str, vocabulary: Vocabulary | None = None, budget: Budget | None = None) -> Node:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"a formula may have at most {MAX_LENGTH} characters", MAX_LENGTH + 1)
    parser = Parser(text, vocabulary or Vocabulary(), budget or Budget())
    tree = parser.expression()
    parser.expect("end")
    return tree


class Parser(Cursor):
    def __init__(self, text: str, vocabulary: Vocabulary, budget: Budget) -> None:
        super().__init__(text, budget)
        self.scope, self.is_latex = Scope(vocabulary), "\\" in text or "^{" in text or "_{" in text
        for k, token in enumerate(self.tokens):
            if token.kind == "name" and token.text in _KEYWORDS and token.text not in self.scope:
                self.tokens[k] = token._replace(kind=token.text)
        self._mark_numpy_or()
        self._bars = sum(token.kind == "|" for token in self.tokens)

    def _mark_numpy_or(self) -> None:
        """The bar of `(x < 0) | (y < 0)` opens no absolute value."""
        opened, tests = list[int](), set[int]()  # the brackets around a comparison
        for k, token in enumerate(self.tokens):
            if token.kind == "(":
                opened.append(k)
            elif opened and token.kind in _COMPARISONS:
                tests.add(opened[-1])
            elif opened and token.kind == ")" and (first := opened.pop()) in tests:
                tests |= {k, *opened[-1:]}
                if first > 1 and self.tokens[first - 1].kind == "|" and first - 2 in tests:
                    self.tokens[first - 1] = self.tokens[first - 1]._replace(kind="or")

    def expression(self) -> Node:
        tree, token = self.condition(), self.next
        if not self.skip("if"):
            return tree
        condition = self.condition()
        self.expect("else")
        return node("call", token, condition, tree, self.nested(self.expression), text="where")

    def condition(self) -> Node:
        tree = self._conjunction()
        while self.next.kind == "or":
            tree = self._joined("or", self.take(), tree, self._conjunction())
        return tree

    def _conjunction(self) -> Node:
        tree = self._comparison()
        while self.next.kind == "and" or (self.next.kind == "&" and self.closing != END_OF_CASES):
            tree = self._joined("and", self.take(), tree, self._comparison())
        return tree

    @staticmethod
    def _joined(kind: str, token: Token, *sides: Node) -> Node:
        if any(side.kind not in CONDITIONS for side in sides):
            raise FormulaError(f"'{token.text}' needs a comparison on each side", token.start + 1)
        return node(kind, token, *sides)

    def _comparison(self) -> Node:
        left, tree = self.sum(), None
        for _ in range(2):  # as in -1 < x < 1
            if self.next.kind in _COMPARISONS:
                token, right = self.take(), self.sum()
                sides = (right, left) if ">" in token.kind else (left, right)
                test = node(token.kind.replace(">", "<"), token, *sides)
                left, tree = right, node("and", token, tree, test) if tree else test
        return tree or left

    def sum(self) -> Node:
        tree = self.product()
        while self.next.kind in ("+", "-"):
            tree = node(self.next.kind, self.take(), tree, self.product())
        return tree

    def at_factor(self) -> bool:
        """Whether a product without a sign goes on here."""
        return self.next.kind in _FACTORS or (self.next.kind == "|" and self.closing != "|")

    def rest_of_product(self) -> str:
        """Reads on over factors that have no sign between them, or else over one sign and those."""
        start = self.last_end
        if self.skip("*", "/"):
            self.signed()
        while self.at_factor():
            self.signed()
        return self.since(start)

    def product(self) -> Node:
        first, tree, divisor = self.next.start, self.signed(), None
        while True:
            token = self.next
            if token.kind in ("*", "/"):
                self.take()
                divisor = token.end if token.kind == "/" else None
                tree = node(token.kind, token, tree, self.signed())
            elif not self.at_factor():
                return tree
            elif divisor is not None:
                above, below, rest = self.text[first:divisor], self.since(divisor), self.rest_of_product()
                readings = f"({above}{below}) {rest.strip()}", f"{above}({below.strip()} {rest.strip()})"
                raise self.refusal(
                    "a/b c is ambiguous", first, self.last_end, *readings, position=token.start + 1
                )
            elif token.kind == "|" and self._bars > 2 and self.tokens[self.at + 1].kind in ("+", "-"):
                problem = "it is ambiguous whether this bar opens or closes; write abs( ) for bars in bars"
                raise FormulaError(problem, token.start + 1)
            else:
                tree = node("*", token, tree, self.signed())

    def signed(self) -> Node:
        return self.nested(self._signed_power)

    def _signed_power(self) -> Node:
        first = self.next
        if self.skip("+", "-"):
            return node("negate", first, self.signed()) if first.kind == "-" else self.signed()
        base, token = self.atom(), self.next
        if not self.skip("^"):
            return base
        opening, exponent = self.next, self.signed()
        if opening.kind in ("+", "-", "number", "name") and self._may_go_on(base, token, opening):
            head, short = self.text[first.start : opening.start], self.since(opening.start)
            rest = self.rest_of_product()
            sign = "" if rest.lstrip()[0] in "*/" else "*"
            raise self.ambiguous(
                first.start, f"{head}({short}{rest})", f"{head}({short}){sign}{rest.strip()}"
            )
        return node("^", token, base, exponent)

    def _may_go_on(self, base: Node, caret: Token, opening: Token) -> bool:
        """Whether the exponent may be meant to be longer: `x^2 y` is plain, but `e^-2x` is not."""
        is_e = base.kind == "name" and base.text == "e" and "e" not in self.scope
        is_signed, following = opening.kind in ("+", "-"), self.next
        if self.at_factor() and self.touches:
            return is_e or is_signed or (base.kind == "number" and following.kind == "name")
        if self.at_factor():
            is_name = following.kind == "name" and not function_named(following.text)
            return is_e and is_name and opening.kind != "name"
        if caret.text != "^" or not self.touches or following.kind not in ("*", "/"):
            return False
        exponent, operand = plain(self.since(opening.start)), self.tokens[self.at + 1]
        if following.kind == "*":
            return is_e and following.text == "*" and bool(re.fullmatch(r"-[0-9.]+", exponent))
        return (is_e and is_signed) or (exponent in ("1", "-1") and operand.text == "2")

    def atom(self) -> Node:
        if self.next.kind not in (*_NUMBERS, *_FACTORS, "|"):
            raise self.unexpected("a number, a name or '('")
        if self.next.kind in _CLOSING:
            token, (inner,) = self.next, self.bracketed()
            return node("call", token, inner, text="abs") if "|" in token.kind else inner
        if self.next.kind in _NUMBERS:
            return self._number()
        if self.next.kind in ("name", "function"):
            return calls.call_or_name(self)
        token = self.take()
        if token.kind == "constant":  # np.e, whatever else e may be
            is_hidden = token.text == "e" and "e" in self.scope
            return (
                node("number", token, text=repr(math.e))
                if is_hidden
                else node("name", token, text=token.text)
            )
        return constructs.RULES[token.kind](self, token)

    def _number(self) -> Node:
        if self.next.kind == "imaginary" and "j" in self.scope.indices:
            self.split_next(("number", self.next.text), ("name", "j"))
        token = self.take()
        if "e" in token.text.lower() and token.kind == "number":
            mantissa, letter, exponent = re.split("([dDeE])", plain(self.since(token.start)), maxsplit=1)
            # Whatever e may be, 1e-3 is a number; but 2d-1 is seldom one where there is a d.
            name = letter if exponent[0] in "+-" else letter + exponent
            if name in self.scope and name not in ("e", "E"):
                number = f"{mantissa}e{exponent if name == letter else '+' + exponent}"
                raise self.ambiguous(token.start, number, f"{mantissa}*{letter}{exponent}")
        return node("imaginary" if token.kind == "imaginary" else "number", token, text=token.text)

    def bracketed(self, *, is_list: bool = False) -> list[Node]:
        def items() -> list[Node]:
            found = [self.expression()]
            while is_list and self.skip(","):
                found.append(self.expression())
            return found

        return self.within(_CLOSING[self.take().kind], items)
