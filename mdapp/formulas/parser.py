"""A recursive-descent parser for formulas as they are written on paper. It never guesses.

This module has the operators and the numbers. named.py has what begins with a name, calls.py the calls of
functions, and constructs.py LaTeX's own constructs. They come back to the rules here through `Reader`.
"""

from __future__ import annotations

import math
import re

from mdapp.formulas.constructs import CONSTRUCTS
from mdapp.formulas.cursor import Budget
from mdapp.formulas.errors import FormulaError
from mdapp.formulas.named import call_or_name
from mdapp.formulas.names import Vocabulary
from mdapp.formulas.patterns import END_OF_CASES, LEFT_BAR
from mdapp.formulas.reader import BRACKETS, Reader, node
from mdapp.formulas.spelling import function_named
from mdapp.formulas.tokens import Token, plain
from mdapp.formulas.tree import CONDITIONS, Node
from mdapp.inputs.errors import Code

MAX_LENGTH = 50_000

_SIGNS = ("+", "-")
_COMPARISONS = ("<", "<=", ">", ">=")
_KEYWORDS = ("if", "else", "and", "or", "not", "for", "otherwise", "elsewhere")
_NEGATIVE_NUMBER = re.compile(r"-[0-9.]+")


def parse(text: str, vocabulary: Vocabulary | None = None, budget: Budget | None = None) -> Node:
    """Returns the tree of a formula, or raises a FormulaError."""
    if len(text) > MAX_LENGTH:
        problem = f"a formula may have at most {MAX_LENGTH} characters"
        raise FormulaError(problem, MAX_LENGTH + 1, code=Code.TOO_LARGE)
    parser = Parser(text, vocabulary or Vocabulary(), budget or Budget())
    tree = parser.expression()
    parser.expect("end")
    return tree


class Parser(Reader):
    """The rules of the grammar, which `Reader` describes."""

    def __init__(self, text: str, vocabulary: Vocabulary, budget: Budget) -> None:
        super().__init__(text, vocabulary, budget)
        self._mark_keywords()
        self._mark_numpy_or()
        self._bar_count = sum(token.kind == "|" for token in self.tokens)

    def _mark_keywords(self) -> None:
        """Makes each keyword a kind of its own, unless the model has a name that is spelt like it."""
        for index, token in enumerate(self.tokens):
            if token.kind == "name" and token.text in _KEYWORDS and token.text not in self.scope:
                self.tokens[index] = token._replace(kind=token.text)

    def _mark_numpy_or(self) -> None:
        """Turns the bar of `(x < 0) | (y < 0)` into `or`, since it opens no absolute value."""
        still_open: list[int] = []  # the indices of opening brackets
        around_comparison: set[int] = set()  # those of both brackets of each pair that holds a comparison
        for index, token in enumerate(self.tokens):
            if token.kind == "(":
                still_open.append(index)
            elif still_open and token.kind in _COMPARISONS:
                around_comparison.add(still_open[-1])
            elif still_open and token.kind == ")":
                opening = still_open.pop()
                if opening not in around_comparison:
                    continue
                around_comparison.add(index)
                if still_open:
                    around_comparison.add(still_open[-1])
                bar = opening - 1
                if bar - 1 in around_comparison and self.tokens[bar].kind == "|":
                    self.tokens[bar] = self.tokens[bar]._replace(kind="or")

    def expression(self) -> Node:
        value = self.condition()
        if self.next.kind != "if":
            return value
        keyword = self.take()
        condition = self.condition()
        self.expect("else")
        otherwise = self.nested(self.expression)
        return node("call", keyword, condition, value, otherwise, text="where")

    def condition(self) -> Node:
        tree = self._conjunction()
        while self.next.kind == "or":
            operator = self.take()
            tree = _joined_conditions("or", operator, tree, self._conjunction())
        return tree

    def _conjunction(self) -> Node:
        tree = self._comparison()
        # Within LaTeX's cases, an ampersand parts the columns.
        while self.next.kind == "and" or (self.next.kind == "&" and self.closing != END_OF_CASES):
            operator = self.take()
            tree = _joined_conditions("and", operator, tree, self._comparison())
        return tree

    def _comparison(self) -> Node:
        """Reads a sum, or a comparison of two, or of three as in `-1 < x < 1`."""
        first = self.sum()
        if self.next.kind not in _COMPARISONS:
            return first
        operator = self.take()
        second = self.sum()
        comparison = _compared(operator, first, second)
        if self.next.kind not in _COMPARISONS:
            return comparison
        operator = self.take()
        third = self.sum()
        return node("and", operator, comparison, _compared(operator, second, third))

    def sum(self) -> Node:
        tree = self.product()
        while self.next.kind in _SIGNS:
            operator = self.take()
            tree = node(operator.kind, operator, tree, self.product())
        return tree

    def product(self) -> Node:
        start = self.next.start
        tree = self.factor()
        slash = None  # the one before the last factor, if that is a divisor
        while True:
            token = self.next
            if token.kind in ("*", "/"):
                self.take()
                slash = token if token.kind == "/" else None
                tree = node(token.kind, token, tree, self.factor())
            elif not self.at_factor():
                return tree
            elif slash:
                raise self._ambiguous_divisor(start, slash)
            elif token.kind == "|" and self._bar_count > 2 and self.after_next.kind in _SIGNS:
                problem = "it is ambiguous whether this bar opens or closes; write abs( ) for bars in bars"
                raise FormulaError(problem, token.position, code=Code.AMBIGUOUS)
            else:
                tree = node("*", token, tree, self.factor())

    def _ambiguous_divisor(self, start: int, slash: Token) -> FormulaError:
        """Reads the c of `a/b c`, and returns the error that offers (a/b) c and a/(b c)."""
        position = self.next.position
        up_to_slash = self.text[start : slash.end]
        divisor = self.since(slash.end)
        rest = self.rest_of_product().strip()
        readings = [f"({up_to_slash}{divisor}) {rest}", f"{up_to_slash}({divisor.strip()} {rest})"]
        return self.refusal(
            "a/b c is ambiguous",
            readings,
            start=start,
            end=self.last_end,
            code=Code.AMBIGUOUS,
            position=position,
        )

    def factor(self) -> Node:
        return self.nested(self._signed_power)

    def _signed_power(self) -> Node:
        first = self.next
        if first.kind in _SIGNS:
            self.take()
            operand = self.factor()
            return node("negate", first, operand) if first.kind == "-" else operand
        base = self.atom()
        if self.next.kind != "^":
            return base
        caret = self.take()
        exponent_start = self.next
        exponent = self.factor()
        is_bare = exponent_start.kind in (*_SIGNS, "number", "name")
        if is_bare and self._exponent_may_go_on(base, caret, exponent_start):
            raise self._ambiguous_exponent(first.start, exponent_start)
        return node("^", caret, base, exponent)

    def _exponent_may_go_on(self, base: Node, caret: Token, exponent_start: Token) -> bool:
        """Returns whether a longer exponent may be meant: `x^2 y` is plain, but `e^-2x` is not."""
        base_is_e = base.kind == "name" and base.text == "e" and "e" not in self.scope
        is_signed = exponent_start.kind in _SIGNS
        following = self.next
        if self.at_factor():
            if self.touches:  # This finds e^2x, y^-2x and 10^2x.
                return base_is_e or is_signed or (base.kind == "number" and following.kind == "name")
            name_follows = following.kind == "name" and not function_named(following.text)
            return base_is_e and name_follows and exponent_start.kind != "name"  # This finds e^-2 x.

        # Whoever writes ** for a power knows how far its exponent reaches.
        if caret.text != "^" or not self.touches or following.kind not in ("*", "/"):
            return False
        exponent = plain(self.since(exponent_start.start))
        if following.kind == "*":  # This finds e^-2*x.
            return base_is_e and following.text == "*" and bool(_NEGATIVE_NUMBER.fullmatch(exponent))
        may_be_root = exponent in ("1", "-1") and self.after_next.text == "2"
        return may_be_root or (base_is_e and is_signed)  # This finds x^1/2 and e^-x/2.

    def _ambiguous_exponent(self, start: int, exponent_start: Token) -> FormulaError:
        """Reads the x of `e^-2x`, and returns the error that offers e^(-2x) and e^(-2)*x."""
        up_to_caret = self.text[start : exponent_start.start]
        exponent = self.since(exponent_start.start)
        rest = self.rest_of_product()
        sign = "" if rest.lstrip().startswith(("*", "/")) else "*"
        longer = f"{up_to_caret}({exponent}{rest})"
        shorter = f"{up_to_caret}({exponent}){sign}{rest.strip()}"
        return self.ambiguous(start, longer, shorter)

    def atom(self) -> Node:
        token = self.next
        if token.kind in ("name", "function"):
            return call_or_name(self)
        if token.kind in ("number", "imaginary", "raised"):
            return self._number()
        if token.kind in BRACKETS:
            return self.bracketed()
        if token.kind in ("|", LEFT_BAR):
            return node("call", token, self.bracketed(), text="abs")
        if token.kind == "constant":
            return self._constant()
        if token.kind in CONSTRUCTS:
            read_construct = CONSTRUCTS[token.kind]
            return read_construct(self, self.take())
        raise self.unexpected("a number, a name or '('")

    def _constant(self) -> Node:
        """Reads np.pi or np.e. That is Euler's number even where the model has an e of its own."""
        token = self.take()
        if token.text == "e" and "e" in self.scope:
            return node("number", token, text=repr(math.e))
        return node("name", token, text=token.text)

    def _number(self) -> Node:
        if self.next.kind == "imaginary" and "j" in self.scope.indices:  # In a sum over j, 2j is a product.
            self.split_next(("number", self.next.text), ("name", "j"))
        token = self.take()
        if token.kind == "imaginary":
            return node("imaginary", token, text=token.text)
        if token.kind == "number" and "e" in token.text.lower():
            self._check_power_of_ten(token)
        return node("number", token, text=token.text)

    def _check_power_of_ten(self, number: Token) -> None:
        """Refuses a number such as 2d-1 where there is a name d, and 2e3 where there is a name e3.

        It also refuses 2E1(x), where there is a curve E1.
        """
        mantissa, letter, exponent = re.split("([dDeE])", plain(self.since(number.start)), maxsplit=1)
        if exponent[0] in _SIGNS:
            name = letter
            as_number = f"{mantissa}e{exponent}"
        else:
            name = letter + exponent
            as_number = f"{mantissa}e+{exponent}"
        is_value = name in self.scope and name not in ("e", "E")  # Whatever e may be, 1e-3 is a number.
        is_curve = self.next.kind in BRACKETS and self.scope.curve(name) is not None
        if is_value or is_curve:
            raise self.ambiguous(number.start, as_number, f"{mantissa}*{letter}{exponent}")


def _compared(operator: Token, left: Node, right: Node) -> Node:
    """Returns a comparison as < or <=, with its sides exchanged if need be."""
    if ">" in operator.kind:
        return node(operator.kind.replace(">", "<"), operator, right, left)
    return node(operator.kind, operator, left, right)


def _joined_conditions(kind: str, operator: Token, left: Node, right: Node) -> Node:
    if left.kind not in CONDITIONS or right.kind not in CONDITIONS:
        problem = f"'{operator.text}' needs a comparison on each side"
        raise FormulaError(problem, operator.position, code=Code.MALFORMED)
    return node(kind, operator, left, right)
