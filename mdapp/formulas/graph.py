"""Real expressions as a graph without repeats, and their exact derivatives."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from scipy import special

from mdapp.inputs.errors import InputError

MAX_NODES = 100_000
_MAX_CHAIN_RULES = 1_000_000


def _too_large() -> InputError:
    return InputError("potential", f"with its derivatives, a model may have at most {MAX_NODES} operations")


class Op(IntEnum):
    ADD = 0
    SUB = 1
    MUL = 2
    DIV = 3
    POW = 4
    MAX = 5
    ABS = 6
    SIGN = 7
    SQRT = 8
    EXP = 9
    LOG = 10
    SIN = 11
    COS = 12
    ATAN = 13
    TANH = 14
    ERF = 15
    KEEP = 16  # the second operand where the first is positive, and else 0, even for NaN
    NUMBER = 17
    COORDINATE = 18
    PARAMETER = 19


# Every operation takes two operands; the unary ones ignore the second.
NUMPY_OPS: dict[Op, Callable[[Any, Any], Any]] = {
    Op.ADD: np.add,
    Op.SUB: np.subtract,
    Op.MUL: np.multiply,
    Op.DIV: np.divide,
    Op.POW: np.power,
    Op.MAX: np.maximum,
    Op.ABS: lambda a, _: np.abs(a),
    # sign(0) = 1 keeps the derivative of sign(x) f(|x|) right at x = 0.
    Op.SIGN: lambda a, _: np.where(a < 0, -1.0, 1.0),
    Op.SQRT: lambda a, _: np.sqrt(a),
    Op.EXP: lambda a, _: np.exp(a),
    Op.LOG: lambda a, _: np.log(a),
    Op.SIN: lambda a, _: np.sin(a),
    Op.COS: lambda a, _: np.cos(a),
    Op.ATAN: lambda a, _: np.arctan(a),
    Op.TANH: lambda a, _: np.tanh(a),
    Op.ERF: lambda a, _: special.erf(a),
    Op.KEEP: lambda a, b: np.where(a > 0, b, 0.0),
}


@dataclass(frozen=True, eq=False)
class Expr:
    """A node. Its operands have lower `index`; `varies` tells whether a coordinate is among them."""

    graph: Graph
    index: int
    op: Op
    operands: tuple[Expr, ...]
    value: float
    varies: bool

    def equals(self, number: float) -> bool:
        return self.op == Op.NUMBER and self.value == number

    def apply(self, op: Op, other: Expr | float | None = None) -> Expr:
        if not isinstance(other, Expr):
            other = self if other is None else self.graph.leaf(Op.NUMBER, other)
        return self.graph.combine(op, self, other)

    def __add__(self, other: Expr | float) -> Expr:
        return self.apply(Op.ADD, other)

    def __sub__(self, other: Expr | float) -> Expr:
        return self.apply(Op.SUB, other)

    def __mul__(self, other: Expr | float) -> Expr:
        return self.apply(Op.MUL, other)

    def __truediv__(self, other: Expr | float) -> Expr:
        return self.apply(Op.DIV, other)

    def __neg__(self) -> Expr:
        return self * -1.0


class Graph:
    """Makes nodes, folds what is constant, and returns the same node for the same expression."""

    def __init__(self) -> None:
        self.nodes: list[Expr] = []
        self._known: dict[tuple[Op, tuple[Expr, ...], float], Expr] = {}
        self._users: dict[Expr, list[Expr]] = defaultdict(list)
        self.zero = self.leaf(Op.NUMBER, 0.0)
        self.one = self.leaf(Op.NUMBER, 1.0)

    def leaf(self, op: Op, value: float) -> Expr:
        """A number, or the coordinate or parameter with that index."""
        return self._node(op, (), value)

    def _node(self, op: Op, operands: tuple[Expr, ...], value: float = 0.0) -> Expr:
        key = (op, operands, value)
        if key not in self._known:
            if len(self.nodes) >= MAX_NODES:
                raise _too_large()
            varies = op == Op.COORDINATE or any(operand.varies for operand in operands)
            self._known[key] = Expr(self, len(self.nodes), op, operands, value, varies)
            self.nodes.append(self._known[key])
            for operand in operands:
                self._users[operand].append(self._known[key])
        return self._known[key]

    def combine(self, op: Op, a: Expr, b: Expr) -> Expr:
        if a.op == b.op == Op.NUMBER:
            with np.errstate(all="ignore"):
                return self.leaf(Op.NUMBER, float(NUMPY_OPS[op](a.value, b.value)))
        if op in (Op.ADD, Op.MUL) and (a.varies, a.index) < (b.varies, b.index):
            a, b = b, a
        if op in (Op.ADD, Op.SUB) and b.equals(0):
            return a
        if op == Op.SUB and a is b:
            return self.zero
        if op in (Op.MUL, Op.DIV) and (a.equals(0) or b.equals(1)):
            return a
        if op in (Op.MUL, Op.KEEP) and b.equals(0):
            return b
        if op == Op.MUL and a.op == Op.MUL and a.varies and not (b.varies or a.operands[1].varies):
            return a.operands[0] * (a.operands[1] * b)
        if op == Op.DIV and a.varies and not b.varies:
            return a * (self.one / b)  # the reciprocal is taken once, not on every step
        if op == Op.POW and b.op == Op.NUMBER and abs(b.value) <= 64 and 2 * b.value % 1 == 0:
            return self._small_power(a, b.value)
        return self._node(op, (a, b))

    def _small_power(self, base: Expr, exponent: float) -> Expr:
        if exponent < 0:
            return self.one / self._small_power(base, -exponent)
        if exponent < 1:
            return base.apply(Op.SQRT) if exponent else self.one
        if exponent % 2 == 0:
            root = self._small_power(base, exponent / 2)
            return root * root
        return base * self._small_power(base, exponent - 1)

    def weighted_sum(self, *parts: tuple[float, Expr]) -> Expr:
        """With like terms collected, so that what the parts have in common cancels exactly."""
        weights: dict[Expr, float] = defaultdict(float)
        for weight, part in parts:
            weights[part] += weight
        terms = []
        for node in reversed(self.needed_for(list(weights))):
            if (weight := weights.get(node, 0.0)) and node.op in (Op.ADD, Op.SUB) and node.varies:
                weights[node.operands[0]] += weight
                weights[node.operands[1]] += weight if node.op == Op.ADD else -weight
            elif weight and node.op == Op.MUL and node.operands[1].equals(-1):
                weights[node.operands[0]] -= weight
            elif weight:
                terms.append(node * weight)
        return sum(reversed(terms), self.zero)

    def needed_for(self, outputs: list[Expr]) -> list[Expr]:
        """The outputs and all that they depend on, operands first."""
        needed = set(outputs)
        for node in reversed(self.nodes):
            if node in needed:
                needed.update(node.operands)
        return [node for node in self.nodes if node in needed]

    def gradients(self, outputs: list[Expr], coordinates: int) -> list[list[Expr]]:
        """For each coordinate the derivative of each output, in forward mode."""
        needed, found, work = set(self.needed_for(outputs)), [], 0
        for k in range(coordinates):
            source = self.leaf(Op.COORDINATE, k)
            reached, front = set[Expr](), [source]
            while front:
                new = needed.intersection(self._users[front.pop()]) - reached
                reached |= new
                front += new
            if (work := work + len(reached)) > _MAX_CHAIN_RULES:
                raise _too_large()
            slope = defaultdict(lambda: self.zero, {source: self.one})
            for node in sorted(reached, key=lambda node: node.index):
                slope[node] = _chain_rule(node, *(slope[operand] for operand in node.operands))
            found.append([slope[output] for output in outputs])
        return found


def _chain_rule(node: Expr, da: Expr, db: Expr) -> Expr:
    a, b = node.operands
    if node.op == Op.ADD:  # most of a long sum
        return db if da is node.graph.zero else da if db is node.graph.zero else da + db
    one = node.graph.one
    rules: dict[Op, Callable[[], Expr]] = {
        Op.SUB: lambda: da - db,
        Op.MUL: lambda: da * b * 2 if a is b else da * b + a * db,
        Op.DIV: lambda: (da - node * db) / b,
        Op.POW: lambda: b * a.apply(Op.POW, b - 1) * da + node * a.apply(Op.LOG) * db,
        Op.MAX: lambda: db + ((a - b).apply(Op.SIGN) + 1) * (da - db) * 0.5,
        Op.ABS: lambda: a.apply(Op.SIGN) * da,
        Op.SIGN: lambda: node.graph.zero,
        Op.SQRT: lambda: da * 0.5 / node,
        Op.EXP: lambda: node * da,
        Op.LOG: lambda: da / a,
        Op.SIN: lambda: a.apply(Op.COS) * da,
        Op.COS: lambda: a.apply(Op.SIN) * -da,
        Op.ATAN: lambda: da / (a * a + 1),
        Op.TANH: lambda: (one - node * node) * da,
        Op.ERF: lambda: (-(a * a)).apply(Op.EXP) * (2 / math.sqrt(math.pi)) * da,
        Op.KEEP: lambda: a.apply(Op.KEEP, db),
    }
    return rules[node.op]()


def chosen(condition: Expr, a: Expr, b: Expr) -> Expr:
    """a where the condition is positive, and b elsewhere. Each may be undefined where it is not chosen."""
    return condition.apply(Op.KEEP, a) + (condition.graph.one - condition.apply(Op.KEEP, 1.0)).apply(
        Op.KEEP, b
    )


def call(function: str, a: Expr, b: Expr) -> Expr:
    """A function of the formula language in terms of the operations above."""
    one = a.graph.one

    def asin() -> Expr:
        return (a / ((one - a * a).apply(Op.SQRT) + 1)).apply(Op.ATAN) * 2

    def sech() -> Expr:
        decay = (-a.apply(Op.ABS)).apply(Op.EXP)  # so that nothing overflows
        return decay * 2 / (decay * decay + 1)

    def atan2() -> Expr:
        half = (a / (call("hypot", a, b) + b.apply(Op.ABS))).apply(Op.ATAN)
        return chosen(-b, a.apply(Op.SIGN) * math.pi - half * 2, half * 2)

    derived: dict[str, Callable[[], Expr]] = {
        "tan": lambda: a.apply(Op.SIN) / a.apply(Op.COS),
        "cot": lambda: a.apply(Op.COS) / a.apply(Op.SIN),
        "sec": lambda: one / a.apply(Op.COS),
        "csc": lambda: one / a.apply(Op.SIN),
        "asin": asin,
        "acos": lambda: -asin() + math.pi / 2,
        "atan2": atan2,
        "sinh": lambda: (a.apply(Op.EXP) - (-a).apply(Op.EXP)) * 0.5,
        "cosh": lambda: (a.apply(Op.EXP) + (-a).apply(Op.EXP)) * 0.5,
        "coth": lambda: one / a.apply(Op.TANH),
        "sech": sech,
        "csch": lambda: sech() / a.apply(Op.TANH),
        "asinh": lambda: a.apply(Op.SIGN) * (a.apply(Op.ABS) + call("hypot", a, one)).apply(Op.LOG),
        "acosh": lambda: (a + (a * a - 1).apply(Op.SQRT)).apply(Op.LOG),
        "atanh": lambda: ((a + 1) / (one - a)).apply(Op.LOG) * 0.5,
        "erfc": lambda: one - a.apply(Op.ERF),
        "log10": lambda: a.apply(Op.LOG) / math.log(10),
        "log2": lambda: a.apply(Op.LOG) / math.log(2),
        "square": lambda: a * a,
        "hypot": lambda: (a * a + b * b).apply(Op.SQRT),
        "heaviside": lambda: (a.apply(Op.SIGN) + 1) * 0.5,
        "min": lambda: -(-a).apply(Op.MAX, -b),
    }
    return derived[function]() if function in derived else a.apply(Op[function.upper()], b)
