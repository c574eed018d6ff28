"""The exact derivatives of expressions, as further nodes of their graph."""

from __future__ import annotations

import math

from mdapp.formulas.graph import Expr, Op, too_many_operations

_MAX_CHAIN_RULES = 1_000_000


def gradients(outputs: list[Expr], coordinates: int) -> list[list[Expr]]:
    """Returns, for each coordinate, the derivative of each output. It works in forward mode."""
    graph = outputs[0].graph
    needed = set(graph.needed_for(outputs))
    found = []
    chain_rules = 0
    for k in range(coordinates):
        coordinate = graph.leaf(Op.COORDINATE, k)
        dependents = graph.depending_on(coordinate, among=needed)
        chain_rules += len(dependents)
        if chain_rules > _MAX_CHAIN_RULES:
            raise too_many_operations()

        slopes = {coordinate: graph.one}
        for node in dependents:
            a, b = node.operands
            slopes[node] = _chain_rule(node, slopes.get(a, graph.zero), slopes.get(b, graph.zero))
        found.append([slopes.get(output, graph.zero) for output in outputs])
    return found


def _chain_rule(node: Expr, da: Expr, db: Expr) -> Expr:
    """Returns the derivative of a node, given the derivatives da and db of its operands a and b."""
    a, b = node.operands
    graph = node.graph
    match node.op:
        case Op.ADD:
            # Most terms of a long sum do not depend on this coordinate, so the short cuts pay.
            if da is graph.zero:
                return db
            if db is graph.zero:
                return da
            return da + db
        case Op.MUL:
            if a is b:
                return da * b * 2
            return da * b + a * db
        case Op.SUB:
            return da - db
        case Op.DIV:
            return (da - node * db) / b
        case Op.POW:
            return b * a.apply(Op.POW, b - 1) * da + node * a.apply(Op.LOG) * db
        case Op.MAX:
            return db + ((a - b).apply(Op.SIGN) + 1) * (da - db) * 0.5
        case Op.ABS:
            return a.apply(Op.SIGN) * da
        case Op.SIGN | Op.PIECE:
            return graph.zero
        case Op.SQRT:
            return da * 0.5 / node
        case Op.EXP:
            return node * da
        case Op.LOG:
            return da / a
        case Op.SIN:
            return a.apply(Op.COS) * da
        case Op.COS:
            return a.apply(Op.SIN) * -da
        case Op.ATAN:
            return da / (a * a + 1)
        case Op.TANH:
            return (graph.one - node * node) * da
        case Op.ERF:
            return (-(a * a)).apply(Op.EXP) * (2 / math.sqrt(math.pi)) * da
        case Op.KEEP:
            return a.apply(Op.KEEP, db)
        case Op.CURVE:
            return graph.slope_of(node) * db
    raise NotImplementedError(f"{node.op.name} has no derivative")
