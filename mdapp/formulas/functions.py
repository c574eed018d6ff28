"""The real functions of the formula language, in terms of the few operations that a graph has."""

from __future__ import annotations

import math

from mdapp.formulas.graph import Expr, Op


def chosen(condition: Expr, a: Expr, b: Expr) -> Expr:
    """Returns a where the condition is positive, and b elsewhere. Each may be undefined where not chosen."""
    a_or_zero = condition.apply(Op.KEEP, a)
    opposite = condition.graph.one - condition.apply(Op.KEEP, 1.0)
    b_or_zero = opposite.apply(Op.KEEP, b)
    return a_or_zero + b_or_zero


def call(function: str, a: Expr, b: Expr) -> Expr:
    """Returns the named function of a and b. For a function of one argument, b is the same as a."""
    one = a.graph.one
    match function:
        case "tan":
            return a.apply(Op.SIN) / a.apply(Op.COS)
        case "cot":
            return a.apply(Op.COS) / a.apply(Op.SIN)
        case "sec":
            return one / a.apply(Op.COS)
        case "csc":
            return one / a.apply(Op.SIN)
        case "asin":
            return _asin(a)
        case "acos":
            return -_asin(a) + math.pi / 2
        case "atan2":
            return _atan2(a, b)
        case "sinh":
            return (a.apply(Op.EXP) - (-a).apply(Op.EXP)) * 0.5
        case "cosh":
            return (a.apply(Op.EXP) + (-a).apply(Op.EXP)) * 0.5
        case "coth":
            return one / a.apply(Op.TANH)
        case "sech":
            return _sech(a)
        case "csch":
            return _sech(a) / a.apply(Op.TANH)
        case "asinh":
            return a.apply(Op.SIGN) * (a.apply(Op.ABS) + _hypot(a, one)).apply(Op.LOG)
        case "acosh":
            return (a + (a * a - 1).apply(Op.SQRT)).apply(Op.LOG)
        case "atanh":
            return ((a + 1) / (one - a)).apply(Op.LOG) * 0.5
        case "erfc":
            return one - a.apply(Op.ERF)
        case "log10":
            return a.apply(Op.LOG) / math.log(10)
        case "log2":
            return a.apply(Op.LOG) / math.log(2)
        case "square":
            return a * a
        case "hypot":
            return _hypot(a, b)
        case "heaviside":
            return (a.apply(Op.SIGN) + 1) * 0.5
        case "min":
            return -(-a).apply(Op.MAX, -b)
    return a.apply(Op[function.upper()], b)  # Each of the others is an operation of the same name.


def _hypot(a: Expr, b: Expr) -> Expr:
    return (a * a + b * b).apply(Op.SQRT)


def _asin(sine: Expr) -> Expr:
    cosine = (sine.graph.one - sine * sine).apply(Op.SQRT)
    half_angle = (sine / (cosine + 1)).apply(Op.ATAN)
    return half_angle * 2


def _atan2(y: Expr, x: Expr) -> Expr:
    """Returns the angle of the point (|x|, y), reflected where x is negative."""
    half_angle = (y / (_hypot(y, x) + x.apply(Op.ABS))).apply(Op.ATAN)
    is_on_the_left = -x
    reflected = y.apply(Op.SIGN) * math.pi - half_angle * 2
    return chosen(is_on_the_left, reflected, half_angle * 2)


def _sech(a: Expr) -> Expr:
    decay = (-a.apply(Op.ABS)).apply(Op.EXP)  # This cannot overflow, as cosh would.
    return decay * 2 / (decay * decay + 1)
