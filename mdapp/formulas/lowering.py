"""From a parsed formula to its real and imaginary parts in a graph."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from mdapp.formulas.definitions import Definition
from mdapp.formulas.graph import Expr, Graph, Op, call, chosen
from mdapp.formulas.tokens import FormulaError
from mdapp.formulas.tree import CONDITIONS, Node, left_spine

CONSTANTS = {"pi": complex(math.pi), "e": complex(math.e), "i": 1j}
MAX_OPERATIONS = 100_000  # in a model, with its definitions put in
_MAX_DEPTH = 200


class Complex(NamedTuple):
    real: Expr
    imag: Expr

    def times(self, other: Complex) -> Complex:
        return Complex(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    def over(self, other: Complex) -> Complex:
        if other.imag.equals(0):
            imag = self.imag if self.imag.equals(0) else self.imag / other.real
            return Complex(self.real / other.real, imag)
        size = other.real * other.real + other.imag * other.imag
        return self.times(Complex(other.real / size, -other.imag / size))

    def exp(self) -> Complex:
        size = self.real.apply(Op.EXP)
        return Complex(size * self.imag.apply(Op.COS), size * self.imag.apply(Op.SIN))


class Lowering:
    """`variables` and `definitions` hold every name but the constants, and may shadow those."""

    def __init__(
        self, graph: Graph, variables: Mapping[str, Expr], definitions: Mapping[str, Definition]
    ) -> None:
        self._graph, self._variables, self._definitions = graph, variables, definitions
        self._values: dict[tuple[str, tuple[Complex, ...]], Complex] = {}
        self._open: set[str] = set()
        self._operations = self._depth = 0

    def __call__(self, tree: Node, arguments: Mapping[str, Complex]) -> Complex:
        first, chain = left_spine(tree)
        self._operations, self._depth = self._operations + 1 + len(chain), self._depth + 1
        if self._operations > MAX_OPERATIONS or self._depth > _MAX_DEPTH:
            limits = f"{MAX_OPERATIONS} operations, nested {_MAX_DEPTH} deep"
            raise FormulaError(f"with its definitions put in, a model may have {limits}", tree.position)
        value = self._single(first, arguments)
        for node in chain:
            value = _combined(node, value, self(node.children[1], arguments))
        self._depth -= 1
        return value

    def _single(self, tree: Node, arguments: Mapping[str, Complex]) -> Complex:
        if tree.kind == "cases":
            return self._cases(tree.children, arguments)
        graph, parts = self._graph, [self(child, arguments) for child in tree.children]
        if tree.kind == "name" and tree.text in arguments:
            return arguments[tree.text]
        definition = self._definitions.get(tree.text)
        if definition and len(definition.arguments) == len(parts):
            return self._defined(tree, definition, tuple(parts))
        if tree.kind == "name" and tree.text in self._variables:
            return Complex(self._variables[tree.text], graph.zero)
        if not parts:
            unit = 1j if tree.kind == "imaginary" else 1
            value = CONSTANTS[tree.text] if tree.kind == "name" else float(tree.text) * unit
            return Complex(graph.leaf(Op.NUMBER, value.real), graph.leaf(Op.NUMBER, value.imag))
        if tree.kind == "negate":
            return Complex(-parts[0].real, -parts[0].imag)
        if tree.text == "where":  # as in Python, any number but 0 counts as true
            test, is_test = parts[0].real, tree.children[0].kind in CONDITIONS
            if not parts[0].imag.equals(0):
                raise FormulaError("a condition cannot be complex", tree.position)
            return _chosen(test if is_test else test.apply(Op.ABS), *parts[1:])
        return _combined(tree, parts[0], parts[-1])

    def _cases(self, children: tuple[Node, ...], arguments: Mapping[str, Complex]) -> Complex:
        """The first line that holds. Papers leave out the borders, as in x > 0 and x < 0, so those follow."""
        values = [self(child, arguments) for child in children[1::2]]
        lines = list(zip(children[::2], values, strict=False))
        if len(children) % 2:
            value = self(children[-1], arguments)
        else:
            value = Complex(self._graph.leaf(Op.NUMBER, math.nan), self._graph.zero)
            lines += [(_with_border(condition), each) for condition, each in lines]
        for condition, each in reversed(lines):
            value = _chosen(self(condition, arguments).real, each, value)
        return value

    def _defined(self, tree: Node, definition: Definition, parts: tuple[Complex, ...]) -> Complex:
        if (key := (tree.text, parts)) not in self._values:
            if tree.text in self._open:
                raise FormulaError(f"the definition of '{tree.text}' refers to itself", tree.position)
            self._open.add(tree.text)
            self._values[key] = self(definition.tree, dict(zip(definition.arguments, parts, strict=True)))
            self._open.remove(tree.text)
        return self._values[key]


def _chosen(condition: Expr, a: Complex, b: Complex) -> Complex:
    return Complex(chosen(condition, a.real, b.real), chosen(condition, a.imag, b.imag))


def _with_border(condition: Node) -> Node:
    tree, chain = left_spine(condition)
    tree = tree._replace(kind="<=")
    for link in chain:
        tree = link._replace(children=(tree, _with_border(link.children[1])))
    return tree


def _combined(tree: Node, a: Complex, b: Complex) -> Complex:
    graph = a.real.graph
    match tree.kind:
        case "+":
            return Complex(a.real + b.real, a.imag + b.imag)
        case "-":
            return Complex(a.real - b.real, a.imag - b.imag)
        case "*" | "and":
            return a.times(b)
        case "/":
            return a.over(b)
        case "or":
            return Complex(a.real.apply(Op.MAX, b.real), graph.zero)
        case "<" if a.imag is b.imag:
            return Complex((b.real - a.real).apply(Op.KEEP, 1.0), graph.zero)
        case "<=" if a.imag is b.imag:
            return Complex(graph.one - (a.real - b.real).apply(Op.KEEP, 1.0), graph.zero)
        case "<" | "<=":
            raise FormulaError("complex numbers cannot be compared", tree.position)
    return _power_or_call(tree, a, b)


def _power_or_call(tree: Node, a: Complex, b: Complex) -> Complex:
    zero = a.real.graph.zero
    is_power = tree.kind == "^" or tree.text == "pow"
    if tree.text == "exp" or (is_power and a.real.equals(math.e) and a.imag.equals(0)):
        return b.exp()
    if a.imag.equals(0) and b.imag.equals(0):
        real = a.real.apply(Op.POW, b.real) if is_power else call(tree.text, a.real, b.real)
        return Complex(real, zero)
    if is_power and b.imag.equals(0) and b.real.equals(2):
        return a.times(a)
    raise FormulaError("complex numbers work with + - * /, squares and exp only", tree.position)
