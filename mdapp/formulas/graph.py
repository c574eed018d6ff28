"""Real expressions as a graph in which nothing is repeated, and what is constant is folded."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from mdapp.formulas.splines import Splines
from mdapp.inputs.errors import Code, InputError

MAX_NODES = 100_000
_LARGEST_SMALL_POWER = 64


def too_many_operations() -> InputError:
    """Returns the error for a model whose graph outgrows the limit."""
    problem = f"with its derivatives, a model may have at most {MAX_NODES} operations"
    return InputError("potential", problem, code=Code.TOO_LARGE)


class Op(IntEnum):
    """What a node is. The last three are leaves, and the others are the operations that a tape can hold."""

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
    PIECE = 17  # the index of the splines' piece that holds the operand
    CURVE = 18  # a tabulated curve, given the piece and the argument
    SLOPE = 19  # its derivative, given the same
    NUMBER = 20
    COORDINATE = 21
    PARAMETER = 22


# Every operation takes two operands; the unary ones ignore the second.
_NUMPY_OPS: dict[Op, Callable[[Any, Any], Any]] = {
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
    """A node of a graph. Arithmetic on nodes makes further nodes."""

    graph: Graph
    index: int  # its place in the order of making, so its operands have lower ones
    op: Op
    operands: tuple[Expr, ...]  # two, or none for a leaf
    value: float  # the number, or the index of the coordinate, the parameter or the curve
    varies: bool  # whether it depends on a coordinate

    def equals(self, number: float) -> bool:
        """Returns whether this node is just that number."""
        return self.op == Op.NUMBER and self.value == number

    @property
    def in_numpy(self) -> Callable[[Any, Any], Any]:
        """This node's operation, as a function of the values of its two operands."""
        if self.op in _NUMPY_OPS:
            return _NUMPY_OPS[self.op]
        splines = self.graph.splines
        assert splines is not None
        if self.op == Op.PIECE:
            return lambda a, _: splines.piece_at(a)
        return partial(splines.value_on if self.op == Op.CURVE else splines.slope_on, int(self.value))

    def apply(self, op: Op, other: Expr | float | None = None) -> Expr:
        """Returns an operation on this node and another. A unary operation has this node twice."""
        if other is None:
            other = self
        elif not isinstance(other, Expr):
            other = self.graph.leaf(Op.NUMBER, other)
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

    def __init__(self, splines: Splines | None = None, *, holds_ends: bool = False) -> None:
        """With `holds_ends`, the curves of `splines` keep their last values beyond the table."""
        self.splines = splines
        self._holds_ends = holds_ends
        self.nodes: list[Expr] = []
        self._known: dict[tuple[Op, tuple[Expr, ...], float], Expr] = {}
        self._users: dict[Expr, list[Expr]] = defaultdict(list)  # the nodes that have each as an operand
        self.zero = self.leaf(Op.NUMBER, 0.0)
        self.one = self.leaf(Op.NUMBER, 1.0)

    def leaf(self, op: Op, value: float) -> Expr:
        """Returns a number, or the coordinate or the parameter with that index."""
        return self._node(op, (), value)

    def curve(self, name: str, argument: Expr) -> Expr:
        """Returns a tabulated curve at the argument. All curves at one argument share its piece."""
        assert self.splines is not None
        if self.splines.is_constant(name):
            return self.leaf(Op.NUMBER, float(self.splines.curves[name][0]))
        if self._holds_ends:
            first, last = self.splines.x[[0, -1]].tolist()
            argument = -(-argument.apply(Op.MAX, first)).apply(Op.MAX, -last)
        piece = self._node(Op.PIECE, (argument, argument))
        return self._node(Op.CURVE, (piece, argument), self.splines.names.index(name))

    def slope_of(self, curve: Expr) -> Expr:
        """Returns the derivative of a tabulated curve by its argument."""
        return self._node(Op.SLOPE, curve.operands, curve.value)

    def _node(self, op: Op, operands: tuple[Expr, ...], value: float = 0.0) -> Expr:
        """Returns the node that is just this, and makes it if there is none."""
        key = (op, operands, value)
        if key in self._known:
            return self._known[key]
        if len(self.nodes) >= MAX_NODES:
            raise too_many_operations()
        varies = op == Op.COORDINATE or any(operand.varies for operand in operands)
        node = Expr(graph=self, index=len(self.nodes), op=op, operands=operands, value=value, varies=varies)
        self._known[key] = node
        self.nodes.append(node)
        for operand in operands:
            self._users[operand].append(node)
        return node

    def combine(self, op: Op, a: Expr, b: Expr) -> Expr:
        """Returns an operation on two nodes, in the simplest form that these rules find."""
        if a.op == b.op == Op.NUMBER:
            with np.errstate(all="ignore"):
                return self.leaf(Op.NUMBER, float(_NUMPY_OPS[op](a.value, b.value)))

        # With the operands in a fixed order, a + b and b + a are one node. One that varies comes first.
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

        # What is constant is worked out once, and not on every step.
        if a.varies and not b.varies:
            if op == Op.MUL and a.op == Op.MUL and not a.operands[1].varies:
                varying_factor, constant_factor = a.operands
                return varying_factor * (constant_factor * b)
            if op == Op.DIV:
                return a * (self.one / b)

        if op == Op.POW and _is_small_exponent(b):
            return self._small_power(a, b.value)
        return self._node(op, (a, b))

    def _small_power(self, base: Expr, exponent: float) -> Expr:
        """Returns a whole or half power by way of products and a square root."""
        if exponent < 0:
            return self.one / self._small_power(base, -exponent)
        if exponent == 0:
            return self.one
        if exponent == 0.5:
            return base.apply(Op.SQRT)
        if exponent % 2 == 0:
            root = self._small_power(base, exponent / 2)
            return root * root
        return base * self._small_power(base, exponent - 1)

    def weighted_sum(self, *parts: tuple[float, Expr]) -> Expr:
        """Returns the sum of weights times nodes, with like terms collected so that they cancel exactly."""
        weights: dict[Expr, float] = defaultdict(float)
        for weight, part in parts:
            weights[part] += weight

        # Sums and negations hand their weight down to their operands. Any other node is a term.
        terms = []
        for node in reversed(self.needed_for(list(weights))):
            weight = weights.get(node, 0.0)
            if weight == 0:
                continue
            if node.op in (Op.ADD, Op.SUB) and node.varies:
                a, b = node.operands
                weights[a] += weight
                weights[b] += weight if node.op == Op.ADD else -weight
            elif node.op == Op.MUL and node.operands[1].equals(-1):
                weights[node.operands[0]] -= weight
            else:
                terms.append(node * weight)
        return sum(reversed(terms), self.zero)

    def needed_for(self, outputs: list[Expr]) -> list[Expr]:
        """Returns the outputs and all that they depend on, operands first."""
        needed = set(outputs)
        for node in reversed(self.nodes):
            if node in needed:
                needed.update(node.operands)
        return [node for node in self.nodes if node in needed]

    def depending_on(self, source: Expr, among: set[Expr]) -> list[Expr]:
        """Returns those of these nodes that depend on the source, operands first."""
        reached: set[Expr] = set()
        to_visit = [source]
        while to_visit:
            users = self._users[to_visit.pop()]
            new = among.intersection(users) - reached
            reached |= new
            to_visit += new
        return sorted(reached, key=lambda node: node.index)


def _is_small_exponent(exponent: Expr) -> bool:
    """Returns whether this is a whole or half number that is small enough to be multiplied out."""
    if exponent.op != Op.NUMBER:
        return False
    return abs(exponent.value) <= _LARGEST_SMALL_POWER and (2 * exponent.value) % 1 == 0
