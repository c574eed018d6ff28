"""From a parsed formula to its real and imaginary parts in a graph."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from mdapp.formulas.graph import Expr, Graph, Op, call
from mdapp.formulas.parser import FormulaError, Node

CONSTANTS = {"pi": complex(math.pi), "e": complex(math.e), "i": 1j}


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


def lower(tree: Node, graph: Graph, variables: Mapping[str, Expr]) -> Complex:
    """`variables` holds every name in the tree but the constants, and may shadow those."""
    if tree.kind == "name" and tree.text in variables:
        return Complex(variables[tree.text], graph.zero)
    if not tree.children:
        unit = 1j if tree.kind == "imaginary" else 1
        value = CONSTANTS[tree.text] if tree.kind == "name" else float(tree.text) * unit
        return Complex(graph.leaf(Op.NUMBER, value.real), graph.leaf(Op.NUMBER, value.imag))
    a = lower(tree.children[0], graph, variables)
    b = lower(tree.children[1], graph, variables) if len(tree.children) > 1 else a
    match tree.kind:
        case "negate":
            return Complex(-a.real, -a.imag)
        case "+":
            return Complex(a.real + b.real, a.imag + b.imag)
        case "-":
            return Complex(a.real - b.real, a.imag - b.imag)
        case "*":
            return a.times(b)
        case "/":
            return a.over(b)
    return _power_or_call(tree, a, b)


def _power_or_call(tree: Node, a: Complex, b: Complex) -> Complex:
    zero = a.real.graph.zero
    is_power = tree.kind == "^"
    if tree.text == "exp" or (is_power and a.real.equals(math.e) and a.imag.equals(0)):
        return b.exp()
    if a.imag.equals(0) and b.imag.equals(0):
        real = a.real.apply(Op.POW, b.real) if is_power else call(tree.text, a.real, b.real)
        return Complex(real, zero)
    if is_power and b.imag.equals(0) and b.real.equals(2):
        return a.times(a)
    raise FormulaError("complex numbers work with + - * /, squares and exp only", tree.position)
