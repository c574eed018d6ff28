"""A recursive-descent parser for formulas as they are written on paper. It never guesses."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from mdapp.formulas import spelling
from mdapp.formulas.spelling import FUNCTIONS, function_named, is_reserved
from mdapp.formulas.tokens import FormulaError, Token, tokens
from mdapp.inputs.specs import quoted, suggestion

MAX_LENGTH = 50_000
MAX_NESTING = 30
MAX_TOKENS = 100_000  # with the sums written out

_CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|"}
_NUMBERS = ("number", "imaginary", "fortran", "raised")
_FACTORS = ("name", "function", "(", "[", "{", r"\frac", r"\sum", r"\begin{cases}")
_KEYWORDS = ("if", "else", "and", "or", "for", "otherwise")
_FUNCTION_LIKE = ("theta", "Theta", "H", "delta", "Gamma")  # usual names of steps, spikes and the like


class Node(NamedTuple):
    """`kind` is number, imaginary, name, call, negate, or one of + - * / ^ < <= and or."""

    kind: str
    position: int
    text: str = ""
    children: tuple[Node, ...] = ()


class Vocabulary(NamedTuple):
    """What the rest of a model has declared."""

    names: frozenset[str] = frozenset()
    functions: tuple[tuple[str, int], ...] = ()  # the user's own, with the number of their arguments


def parse(text: str, vocabulary: Vocabulary = Vocabulary()) -> Node:  # noqa: B008
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"a formula may have at most {MAX_LENGTH} characters", MAX_LENGTH + 1)
    parser = _Parser(text, vocabulary)
    tree = parser.expression()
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


def left_spine(tree: Node) -> tuple[Node, list[Node]]:
    """The first operand of a chain such as a + b c - d, and the operations on it, innermost first.

    Recursion would overflow the stack on a sum of many terms.
    """
    chain = []
    while tree.kind in ("+", "-", "*", "/", "and", "or"):
        chain.append(tree)
        tree = tree.children[0]
    return tree, chain[::-1]


@lru_cache(maxsize=16)
def _by_symbol(known: frozenset[str]) -> Mapping[str, str]:
    return {spelling.symbol_of(name): name for name in sorted(known)}


def _node(kind: str, token: Token, *children: Node, text: str = "") -> Node:
    return Node(kind, token.start + 1, text, children)


class _Parser:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._text, self._known, self._own_functions = text, vocabulary.names, dict(vocabulary.functions)
        self._tokens = [part for token in tokens(text) for part in self._read(token)]
        self._at = self._depth = self._taken = 0
        self._closing = ""  # of the innermost bracket
        self._indices: dict[str, int] = {}  # of the sums that are being written out

    def _read(self, token: Token) -> list[Token]:
        """What a token means, given the names that are known."""
        written = self._text[token.start : token.end]
        if token.kind == "fortran":
            mantissa, letter, exponent = re.split("([dD])", written)
            if self._known & {letter, letter + exponent}:
                product = f"{mantissa}*{letter}{exponent}"
                raise self._ambiguous(token.start, token.end, token.text, product, what=written)
        if token.kind != "name" or token.text in self._known:
            return [token]
        if token.text in _KEYWORDS:
            return [token._replace(kind=token.text)]
        is_latex = "\\" in self._text or "^{" in self._text
        if (
            is_latex
            and not function_named(token.text)
            and (parts := spelling.factors(token.text, self._known))
        ):
            return [token._replace(text=part) for part in parts]
        return [token]

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    @property
    def _last_end(self) -> int:
        return self._tokens[self._at - 1].end

    def _take(self) -> Token:
        self._at, self._taken = self._at + 1, self._taken + 1
        if self._taken > MAX_TOKENS:
            raise FormulaError(f"written out, this has over {MAX_TOKENS} parts", self._last_end)
        return self._tokens[self._at - 1]

    def _skip(self, *kinds: str) -> bool:
        return self._next.kind in kinds and bool(self._take())

    def expect(self, kind: str) -> None:
        if not self._skip(kind):
            raise self._unexpected("an operator" if kind == "end" else f"'{kind}'")

    def _unexpected(self, wanted: str) -> FormulaError:
        token = self._next
        found = "the end" if token.kind == "end" else quoted(token.text)
        hint = " (decimals take a point)" if token.kind == "," else ""
        return FormulaError(f"expected {wanted}, found {found}{hint}", token.start + 1)

    def _ambiguous(
        self, start: int, end: int, *readings: str, what: str = "", position: int = 0
    ) -> FormulaError:
        """Each reading would stand in place of the text from `start` to `end`."""
        short = [" ".join(each.split())[:60] for each in readings]
        mended = {
            label: self._text[:start] + each + self._text[end:]
            for label, each in zip(short, readings, strict=True)
        }
        problem = f"{what or quoted(self._text[start:end])} is ambiguous; write {' or '.join(short)}"
        return FormulaError(problem, position or start + 1, mended)

    def _nested(self, rule: Callable[[], Node]) -> Node:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise FormulaError(f"nested more than {MAX_NESTING} deep", self._next.start + 1)
        tree = rule()
        self._depth -= 1
        return tree

    def expression(self) -> Node:
        tree, token = self._condition(), self._next
        if not self._skip("if"):
            return tree
        condition = self._condition()
        self.expect("else")
        return _node("call", token, condition, tree, self._nested(self.expression), text="where")

    def _condition(self) -> Node:
        tree = self._conjunction()
        while self._next.kind == "or":
            tree = _node("or", self._take(), tree, self._conjunction())
        return tree

    def _conjunction(self) -> Node:
        tree = self._comparison()
        while self._next.kind == "and" or (self._next.kind == "&" and self._closing != r"\end{cases}"):
            tree = _node("and", self._take(), tree, self._comparison())
        return tree

    def _comparison(self) -> Node:
        left, tree = self._sum(), None
        while self._next.kind in ("<", "<=", ">", ">="):
            token, right = self._take(), self._sum()
            test = _node(
                token.kind.replace(">", "<"), token, *((right, left) if ">" in token.kind else (left, right))
            )
            left, tree = right, _node("and", token, tree, test) if tree else test
        return tree or left

    def _sum(self) -> Node:
        tree = self._product()
        while self._next.kind in ("+", "-"):
            tree = _node(self._next.kind, self._take(), tree, self._product())
        return tree

    def _at_factor(self) -> bool:
        """Whether a product without a sign goes on here."""
        return self._next.kind in _FACTORS or (self._next.kind == "|" and self._closing != "|")

    def _rest_of_product(self) -> str:
        start = self._next.start
        while self._at_factor():
            self._signed()
        return self._text[start : self._last_end]

    def _product(self) -> Node:
        first, tree, divisor = self._next.start, self._signed(), None
        while True:
            token = self._next
            if token.kind in ("*", "/"):
                self._take()
                divisor = self._next.start if token.kind == "/" else None
                tree = _node(token.kind, token, tree, self._signed())
            elif not self._at_factor():
                return tree
            elif divisor is not None:
                above, below, rest = (
                    self._text[first:divisor],
                    self._text[divisor : self._last_end],
                    self._rest_of_product(),
                )
                readings = f"({above}{below}) {rest}", f"{above}({below} {rest})"
                raise self._ambiguous(
                    first, self._last_end, *readings, what="a/b c", position=token.start + 1
                )
            else:
                tree = _node("*", token, tree, self._signed())

    def _signed(self) -> Node:
        return self._nested(self._signed_power)

    def _signed_power(self) -> Node:
        first = self._next
        if self._skip("+", "-"):
            return _node("negate", first, self._signed()) if first.kind == "-" else self._signed()
        base, token = self._atom(), self._next
        if not self._skip("^"):
            return base
        opening, exponent = self._next, self._signed()
        if token.text == "^" and opening.kind in ("+", "-", "number", "name"):
            self._check_end_of_exponent(first, opening, base.kind == "name" and base.text == "e")
        return _node("^", token, base, exponent)

    def _check_end_of_exponent(self, first: Token, opening: Token, is_e: bool) -> None:
        """`x^2 y` is plain, but people write `e^-2x` for exp(-2x)."""
        end, is_signed, following = self._last_end, opening.kind in ("+", "-"), self._next
        touches, is_name = (
            following.start == end,
            following.kind == "name" and not function_named(following.text),
        )
        if self._at_factor():
            is_doubtful = (is_e or is_signed) if touches else is_e and is_name and opening.kind != "name"
        else:
            is_doubtful = is_e and is_signed and touches and following.kind == "/"
        if is_doubtful:
            if self._skip("/"):
                self._signed()
            self._rest_of_product()
            base, exponent = self._text[first.start : opening.start], self._text[opening.start : end]
            rest = self._text[end : self._last_end]
            readings = (
                f"{base}({exponent}{rest})",
                f"{base}({exponent}){'' if rest[0] in ' /' else ' '}{rest}",
            )
            raise self._ambiguous(first.start, self._last_end, *readings)

    def _atom(self) -> Node:
        token = self._next
        if token.kind not in (*_NUMBERS, *_FACTORS, "|"):
            raise self._unexpected("a number, a name or '('")
        if token.kind in _CLOSING:
            (inner,) = self._bracketed(1)
            return _node("call", token, inner, text="abs") if token.kind == "|" else inner
        self._take()
        if token.kind in _NUMBERS:
            return _node("imaginary" if token.kind == "imaginary" else "number", token, text=token.text)
        if token.kind == r"\frac":
            return _node("/", token, self._latex_argument(), self._latex_argument())
        if token.kind == r"\sum":
            return self._written_out(token)
        if token.kind == r"\begin{cases}":
            return self._within(r"\end{cases}", self._cases)
        return self._call_or_name(token)

    def _within(self, closing: str, rule: Callable[[], Node]) -> Node:
        outer, self._closing = self._closing, closing
        tree = rule()
        self.expect(closing)
        self._closing = outer
        return tree

    def _bracketed(self, count: int, spare: int = 0) -> tuple[Node, ...]:
        def arguments() -> Node:
            found = [self.expression()]
            while len(found) < count or (len(found) < count + spare and self._next.kind == ","):
                self.expect(",")
                found.append(self.expression())
            return Node("", 0, children=tuple(found))

        return self._within(_CLOSING[self._take().kind], arguments).children[:count]

    def _call_or_name(self, token: Token) -> Node:
        name, following = token.text, self._next
        has_bracket = following.kind in ("(", "[", "{")
        touches, is_known = has_bracket and following.start == token.end, name in self._known
        if name in self._own_functions and has_bracket:
            return _node("call", token, *self._bracketed(self._own_functions[name]), text=name)
        function = function_named(name) or (
            function_named(name.lower()) if touches and not is_known else None
        )
        is_plain_call = touches or (not is_known and (has_bracket or following.kind == "^"))
        if function and (token.kind == "function" or is_reserved(name) or is_plain_call):
            return self._call(token, function)
        if name in self._indices:
            return _node("number", token, text=str(self._indices[name]))
        name = self._resolved(name)
        if touches and name not in self._known:
            self._check_is_factor(token)
        return _node("name", token, text=name)

    def _resolved(self, name: str) -> str:
        stem, *indices = name.split("_")
        name = "_".join([stem, *(str(self._indices.get(each, each)) for each in indices)])
        plain = unicodedata.normalize("NFKC", name)
        exact = next((each for each in (name, plain) if each in self._known), None)
        return exact or _by_symbol(self._known).get(spelling.symbol_of(name), plain)

    def _check_is_factor(self, token: Token) -> None:
        """`D(1 - x)` is a product, but `sine(x)` and `f(x)` are meant as functions."""
        name, symbol = token.text, spelling.symbol_of(token.text)
        is_word = name.isalpha() and symbol not in spelling.GREEK.values()
        is_near = len(name) > 1 and difflib.get_close_matches(name.lower(), FUNCTIONS, cutoff=0.75)
        has_one_name = [each.kind for each in self._tokens[self._at + 1 : self._at + 3]] == ["name", ")"]
        if has_one_name or symbol in _FUNCTION_LIKE or (is_word and len(name) > 2) or is_near:
            product = f"{self._text[: token.end]}*{self._text[token.end :]}"
            problem = f"'{name}' is not a function (a product takes *); {suggestion(name, FUNCTIONS)}"
            raise FormulaError(problem, token.start + 1, {f"{name}*(…)": product})

    def _call(self, token: Token, function: str) -> Node:
        name, exponent, count = self._text[token.start : token.end], None, FUNCTIONS[function]
        if self._skip("^"):
            exponent = self._atom_or_negative()
            if exponent.kind == "negate" or exponent.text.startswith("-"):
                problem = (
                    f"a negative power of {function} is ambiguous; write a{function}(x) or 1/{function}(x)"
                )
                raise FormulaError(problem, token.start + 1)
        if name == r"\sqrt" and self._next.kind == "[":
            degree = _node("/", token, _node("number", token, text="1"), *self._bracketed(1))
            return _node("^", token, self._latex_argument(), degree)
        if self._next.kind in ("(", "[", "{") or count > 1:
            if self._next.kind not in _CLOSING:
                raise self._unexpected("'('")
            arguments = self._bracketed(count, spare=function == "heaviside")  # NumPy's value at zero
        else:
            arguments = (self._bare_argument(token),)
        tree = _node("call", token, *arguments, text=function)
        return _node("^", token, tree, exponent) if exponent else tree

    def _atom_or_negative(self) -> Node:
        sign = self._next
        return _node("negate", sign, self._atom()) if self._skip("-") else self._atom()

    def _bare_argument(self, function: Token) -> Node:
        """As in `cos 2x`: a number, a name, or the one and then the other."""

        def at_name() -> bool:
            return self._next.kind == "name" and not function_named(self._next.text)

        is_root, first = function.text == "sqrt", self._next
        if not (at_name() or first.kind in ("number", "|", r"\frac")):
            raise self._unexpected("'('")
        tree = self._signed()
        if first.kind == "number" and at_name() and not is_root:
            tree = _node("*", first, tree, self._signed())
        if at_name() or (self._next.kind == "/" and not is_root):
            end = self._last_end
            self._skip("/")
            self._signed()
            head, inner = self._text[function.start : first.start].strip(), self._text[first.start : end]
            rest = self._text[end : self._last_end]
            raise self._ambiguous(
                function.start, self._last_end, f"{head}({inner}{rest})", f"{head}({inner}) {rest}"
            )
        return tree

    def _latex_argument(self) -> Node:
        r"""In braces, or else one character, as in `\frac12`."""
        token = self._next
        if token.kind == "number" and token.text.isdigit() and len(token.text) > 1:
            parts = token._replace(text=token.text[0]), token._replace(text=token.text[1:])
            self._tokens[self._at : self._at + 1] = parts
        return self._nested(self._atom)

    def _whole_number(self) -> int:
        is_braced = self._skip("{")
        if self._next.kind != "number" or not re.fullmatch(r"\d{1,4}", self._next.text):
            raise self._unexpected("a whole number below 10000")
        value = int(self._take().text)
        if is_braced:
            self.expect("}")
        return value

    def _written_out(self, token: Token) -> Node:
        r"""`\sum_{j=1}^{3} c_j x_j` is read once for each j."""
        for kind in ("_", "{", "name"):
            self.expect(kind)
        index = self._tokens[self._at - 1].text
        self.expect("=")
        first = self._whole_number()
        for kind in ("}", "^"):
            self.expect(kind)
        last, outer, begin, tree = self._whole_number(), self._indices, self._at, None
        for value in range(first, last + 1):
            self._at, self._indices = begin, {**outer, index: value}
            term = self._product()
            tree = _node("+", token, tree, term) if tree else term
        self._indices = outer
        if not tree:
            raise FormulaError("this sum ends before it begins", token.start + 1)
        return tree

    def _cases(self) -> Node:
        """The last line holds wherever no other does; one with a condition is 0 beyond it."""
        token, value = self._next, self._sum()
        self._skip(",")
        self.expect("&")
        self._skip("if", "for")
        condition = None if self._skip("otherwise", "else") else self._condition()
        self._skip(",")
        goes_on = self._skip(r"\\") and self._next.kind != r"\end{cases}"
        if condition is None:
            return value
        if condition.kind == "<" and not goes_on:  # x > 0 and x < 0 are meant to cover 0 too
            condition = condition._replace(kind="<=")
        rest = self._nested(self._cases) if goes_on else _node("number", token, text="0")
        return _node("call", token, condition, value, rest, text="where")


def mended(text: str, name: str, meant: str) -> str:
    """The formula with what was meant in place of a name."""
    places = [token for token in tokens(text) if token.kind == "name" and token.text == name]
    for token in reversed(places):
        is_divisor = " " in meant and text[: token.start].rstrip().endswith(("/", "^"))
        text = text[: token.start] + (f"({meant})" if is_divisor else meant) + text[token.end :]
    return text
