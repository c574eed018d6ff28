"""Lowers a parsed formula: turns its tree into two nodes of a graph, its real and its imaginary part."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from mdapp.formulas.definitions import Definition
from mdapp.formulas.errors import FormulaError
from mdapp.formulas.functions import call, chosen
from mdapp.formulas.graph import Expr, Graph, Op
from mdapp.formulas.tree import CONDITIONS, Node, left_spine
from mdapp.inputs.errors import Code

CONSTANTS = {"pi": complex(math.pi), "e": complex(math.e), "i": 1j}
MAX_OPERATIONS = 100_000  # in a model, with its definitions put in
_MAX_DEPTH = 200


class Complex(NamedTuple):
    """A complex expression. A condition is one too: 1 where it holds, and 0 elsewhere."""

    real: Expr
    imag: Expr

    @property
    def is_real(self) -> bool:
        return self.imag.equals(0)

    def times(self, other: Complex) -> Complex:
        return Complex(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    def over(self, other: Complex) -> Complex:
        if other.is_real:
            imag = self.imag if self.is_real else self.imag / other.real
            return Complex(self.real / other.real, imag)
        squared_size = other.real * other.real + other.imag * other.imag
        reciprocal = Complex(other.real / squared_size, -other.imag / squared_size)
        return self.times(reciprocal)

    def exp(self) -> Complex:
        size = self.real.apply(Op.EXP)
        return Complex(size * self.imag.apply(Op.COS), size * self.imag.apply(Op.SIN))


Arguments = Mapping[str, Complex]  # of the user's function that is being put in, by name


class Lowering:
    """Lowers formulas into one graph.

    `variables` and `definitions` hold every name but the constants, and may shadow those.
    """

    def __init__(
        self, graph: Graph, variables: Mapping[str, Expr], definitions: Mapping[str, Definition]
    ) -> None:
        self._graph = graph
        self._variables = variables
        self._definitions = definitions
        self._finished: dict[tuple[str, tuple[Complex, ...]], Complex] = {}  # by name and arguments
        self._unfinished: set[str] = set()  # the definitions that are being put in
        self._operations = 0
        self._depth = 0

    def value(self, tree: Node, arguments: Arguments) -> Complex:
        """Returns the value of a formula."""
        first, chain = left_spine(tree)
        self._operations += 1 + len(chain)
        self._depth += 1
        if self._operations > MAX_OPERATIONS or self._depth > _MAX_DEPTH:
            limits = f"{MAX_OPERATIONS} operations, nested {_MAX_DEPTH} deep"
            problem = f"with its definitions put in, a model may have {limits}"
            raise FormulaError(problem, tree.position, code=Code.TOO_LARGE)
        value = self._operand(first, arguments)
        for operation in chain:
            value = _combined(operation, value, self.value(operation.children[1], arguments))
        self._depth -= 1
        return value

    def _operand(self, tree: Node, arguments: Arguments) -> Complex:
        """Returns the value of a formula that is not a chain of operations."""
        if tree.kind == "cases":
            return self._cases(tree.children, arguments)
        if tree.kind == "name" and tree.text in arguments:
            return arguments[tree.text]
        operands = [self.value(child, arguments) for child in tree.children]
        definition = self._definitions.get(tree.text)
        if definition and len(definition.arguments) == len(operands):
            return self._defined(tree, definition, tuple(operands))
        if not operands:
            return self._leaf(tree)
        if tree.kind == "curve":
            return self._curve(tree, operands[0])
        if tree.kind == "negate":
            return Complex(-operands[0].real, -operands[0].imag)
        if tree.text == "where":
            return _where(tree, *operands)
        return _combined(tree, operands[0], operands[-1])

    def _leaf(self, tree: Node) -> Complex:
        """Returns a variable, a constant or a number."""
        if tree.kind == "name" and tree.text in self._variables:
            return Complex(self._variables[tree.text], self._graph.zero)
        number: complex
        if tree.kind == "name":
            number = CONSTANTS[tree.text]
        elif tree.kind == "imaginary":
            number = float(tree.text) * 1j
        else:
            number = float(tree.text)
        return Complex(self._graph.leaf(Op.NUMBER, number.real), self._graph.leaf(Op.NUMBER, number.imag))

    def _curve(self, tree: Node, argument: Complex) -> Complex:
        """Returns a tabulated curve at the argument."""
        if not argument.is_real:
            problem = f"the curve {tree.text} takes a real argument"
            raise FormulaError(problem, tree.position, code=Code.UNDEFINED)
        return Complex(self._graph.curve(tree.text, argument.real), self._graph.zero)

    def _cases(self, children: tuple[Node, ...], arguments: Arguments) -> Complex:
        """Returns the value on the first line whose condition holds."""
        conditions = children[::2]
        values = [self.value(child, arguments) for child in children[1::2]]
        lines = list(zip(conditions, values, strict=False))
        has_otherwise = len(children) % 2 == 1
        if has_otherwise:
            result = self.value(children[-1], arguments)
        else:
            result = Complex(self._graph.leaf(Op.NUMBER, math.nan), self._graph.zero)
            # Papers leave out the borders, as in x > 0 and x < 0, so lines that include them follow.
            lines += [(_with_border(condition), value) for condition, value in lines]
        for condition, value in reversed(lines):
            result = _chosen(self.value(condition, arguments).real, value, result)
        return result

    def _defined(self, tree: Node, definition: Definition, operands: tuple[Complex, ...]) -> Complex:
        """Returns the value of a definition. It is worked out once for each set of arguments."""
        name = tree.text
        if (name, operands) not in self._finished:
            if name in self._unfinished:
                problem = f"the definition of '{name}' refers to itself"
                raise FormulaError(problem, tree.position, code=Code.CONFLICT)
            self._unfinished.add(name)
            arguments = dict(zip(definition.arguments, operands, strict=True))
            self._finished[name, operands] = self.value(definition.tree, arguments)
            self._unfinished.remove(name)
        return self._finished[name, operands]


def _where(tree: Node, condition: Complex, a: Complex, b: Complex) -> Complex:
    """Returns a where the condition is true, and b elsewhere. As in Python, any number but 0 is true."""
    if not condition.is_real:
        raise FormulaError("a condition cannot be complex", tree.position, code=Code.UNDEFINED)
    if tree.children[0].kind in CONDITIONS:
        return _chosen(condition.real, a, b)
    return _chosen(condition.real.apply(Op.ABS), a, b)


def _chosen(condition: Expr, a: Complex, b: Complex) -> Complex:
    return Complex(chosen(condition, a.real, b.real), chosen(condition, a.imag, b.imag))


def _with_border(condition: Node) -> Node:
    """Returns the condition with <= in place of each <."""
    first, chain = left_spine(condition)
    tree = first._replace(kind="<=")
    for link in chain:
        tree = link._replace(children=(tree, _with_border(link.children[1])))
    return tree


def _combined(tree: Node, a: Complex, b: Complex) -> Complex:
    """Returns the operation at the root of the tree, applied to the values a and b of its operands."""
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
            return Complex(a.real.apply(Op.MAX, b.real), a.real.graph.zero)
        case "<" | "<=":
            return _compared(tree, a, b)
    return _power_or_call(tree, a, b)


def _compared(tree: Node, a: Complex, b: Complex) -> Complex:
    if a.imag is not b.imag:
        raise FormulaError("complex numbers cannot be compared", tree.position, code=Code.UNDEFINED)
    graph = a.real.graph
    if tree.kind == "<":
        is_less = (b.real - a.real).apply(Op.KEEP, 1.0)
        return Complex(is_less, graph.zero)
    is_greater = (a.real - b.real).apply(Op.KEEP, 1.0)
    return Complex(graph.one - is_greater, graph.zero)


def _power_or_call(tree: Node, a: Complex, b: Complex) -> Complex:
    """Returns a to the power b, or a function of them. For a function of one argument, b is the same as a."""
    is_power = tree.kind == "^" or tree.text == "pow"
    is_power_of_e = is_power and a.is_real and a.real.equals(math.e)
    if is_power_of_e or tree.text == "exp":
        return b.exp()
    if a.is_real and b.is_real:
        real = a.real.apply(Op.POW, b.real) if is_power else call(tree.text, a.real, b.real)
        return Complex(real, a.real.graph.zero)
    if is_power and b.is_real and b.real.equals(2):
        return a.times(a)
    problem = "complex numbers work with + - * /, squares and exp only"
    raise FormulaError(problem, tree.position, code=Code.UNDEFINED)
