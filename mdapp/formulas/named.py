"""Reads what begins with a name: a function's call, a factor before a bracket, or the name alone."""

from __future__ import annotations

import difflib
from functools import lru_cache

from mdapp.formulas import calls, spelling
from mdapp.formulas.curve_names import looks_like_curve
from mdapp.formulas.errors import FormulaError
from mdapp.formulas.reader import BRACKETS, Reader, node
from mdapp.formulas.spelling import FUNCTIONS, function_named, is_reserved
from mdapp.formulas.tokens import Token, plain
from mdapp.formulas.tree import Node
from mdapp.inputs.errors import Code, suggestion

_HEAVISIDE_NAMES = ("theta", "Theta", "H")
_MOST_CURVES_LISTED = 10
_CASTS = ("dble", "float")
_RAISED_LABELS = (["^", "{", "(", "number", ")", "}"], ["^", "{", "(", "name", ")", "}"])


def call_or_name(reader: Reader) -> Node:
    """Reads the next token, which is a name or a function, and whatever belongs to it."""
    if reader.is_latex:
        _split_product(reader)
    token = reader.take()
    scope = reader.scope

    if token.kind == "name":
        own_function = scope.own_function(token.text)
        if own_function:
            return calls.own_call(reader, token, own_function)
        if curve := scope.curve(token.text):
            return calls.curve_call(reader, token, curve)
    function = _function_meant(reader, token)
    if function:
        return calls.built_in_call(reader, token, function)
    if token.text in scope.indices:
        return node("number", token, text=str(scope.indices[token.text]))

    name = scope.checked(token)
    if reader.next.kind in ("(", "[") and reader.touches:
        if name in _CASTS and name not in scope:
            return reader.bracketed()
        _check_is_factor(reader, token, name)
    elif reader.next.kind == "^":
        _check_is_not_power_of_e(reader, token, name)
        _check_has_no_raised_label(reader, token)
    return node("name", token, text=name)


def _split_product(reader: Reader) -> None:
    """Splits a next name such as `Bx`, which in LaTeX is B times x, if both are known and `Bx` is not."""
    token = reader.next
    scope = reader.scope
    name = token.text
    if token.kind != "name" or scope.knows(name) or scope.own_function(name) or scope.curve(name):
        return
    written = plain(reader.text[token.start : token.end])
    if written.startswith("\\") or function_named(name.lower()) or name == "pi":
        return

    constants = []
    if name.endswith("e") and reader.after_next.kind == "^":
        constants.append("e")
    if name.startswith("i"):
        constants.append("i")

    def is_known(part: str) -> bool:
        reader.spend()
        if part.startswith("_") or part.endswith("_"):
            return False
        return part in constants or scope.knows(part) or scope.curve(part) is not None

    parts = spelling.factors(name, is_known)
    if parts and len(parts) > 1 and written.startswith("".join(parts[:-1])):
        reader.split_next(*(("name", part) for part in parts))


def _function_meant(reader: Reader, token: Token) -> str | None:
    """Returns the built-in function that the name just read stands for here, if it stands for one.

    A name that is not reserved, such as `sec` or `Sin`, may be a parameter too.
    """
    name = token.text
    if token.kind == "function" or is_reserved(name):
        return function_named(name)
    function = function_named(name.lower())
    if not function or name not in (name.lower(), name.upper(), name.capitalize()):
        return None

    following = reader.next.kind
    if name in reader.scope:
        if following in BRACKETS and reader.touches:
            raise reader.ambiguous(token.start, f"np.{function}", f"{name}*")
        return None
    argument_follows = following in BRACKETS or following in calls.BARE_ARGUMENT_STARTS
    power_follows = following == "^" and name.islower()
    if not argument_follows and not power_follows:
        return None
    _check_first_letter_is_no_factor(reader, token, function)
    return function


def _check_first_letter_is_no_factor(reader: Reader, token: Token, function: str) -> None:
    """Refuses such as Acos(x) and Dexp(x): an arccosine and Fortran's exp, or else products."""
    name = token.text
    letter = name[0]
    rest = name[1:].lower()
    if not function_named(rest):
        return
    follows_star = reader.at > 1 and reader.tokens[reader.at - 2].text == "*"
    looks_like_code = name.isupper() or follows_star
    if name.istitle() or (letter in reader.scope and not looks_like_code):
        inverse = f"arc{function[1:]}"
        as_function = inverse if letter in "aA" and function_named(inverse) else function
        raise reader.ambiguous(token.start, f"{letter}*{rest}", as_function)


def _check_is_not_power_of_e(reader: Reader, token: Token, name: str) -> None:
    """Refuses `E^x` and `Ae^x` where that name has no value. A plain number may be its exponent."""
    may_end_in_e = name == "E" or (len(name) > 1 and name.endswith("e"))
    if not may_end_in_e or name in reader.scope:
        return
    _, *exponent = reader.kinds_ahead(4)
    if exponent[0] in ("number", "raised") or exponent == ["{", "number", "}"]:
        return
    problem = f"'{name}' has no value, and may stand for a power of e"
    readings = [f"{name[:-1]} e".strip(), f"({name})"]
    raise reader.refusal(problem, readings, start=token.start, end=token.end, code=Code.AMBIGUOUS)


def _check_has_no_raised_label(reader: Reader, token: Token) -> None:
    """Refuses such as kappa^{(1)}, where the 1 may be a label or an exponent."""
    length = len(_RAISED_LABELS[0])
    if reader.kinds_ahead(length) not in _RAISED_LABELS:
        return
    _caret, _brace, _bracket, label, *_ = reader.tokens[reader.at : reader.at + length]
    reader.at += length
    stem, _, index = token.text.partition("_")
    subscript = f"{index},{label.text}" if index else label.text
    written = reader.text[token.start : token.end]
    raise reader.ambiguous(token.start, f" {stem}_{{{subscript}}}", f"{written}^{{{label.text}}}")


def _check_is_factor(reader: Reader, token: Token, name: str) -> None:
    """Refuses a name that touches a bracket, unless a product is clearly meant.

    `D(1 - x)` is a product, but `sine(x)` and `f(x)` are meant as functions, and `x[1]` as an index.
    """
    if reader.scope.curves and name not in reader.scope and looks_like_curve(name):
        raise _no_such_curve(reader, token, name)
    inner = reader.after_next
    holds_one_token = reader.kinds_ahead(3)[2:] in ([")"], ["]"])
    if holds_one_token and (inner.text.isdigit() or inner.text in reader.scope.indices):
        for _ in range(3):  # These are the brackets and the index.
            reader.take()
        written = reader.text[token.start : token.end]
        raise reader.ambiguous(token.start, f"{written}_{{{inner.text}}}", f"{written}*({inner.text})")
    holds_one_name = holds_one_token and inner.kind == "name"
    if holds_one_name or (name not in reader.scope and _looks_like_function(name)):
        raise _not_a_function(reader, token, name)


def _no_such_curve(reader: Reader, token: Token, name: str) -> FormulaError:
    """Returns the error for the call of a curve that the table lacks."""
    problem = f"the table has no curve {name} (a product takes *); it has {_listed(reader.scope.curves)}"
    product = reader.text[token.start : token.end] + "*"
    readings = {f"{product}(…)": reader.replaced(token.start, token.end, product)}
    return FormulaError(problem, token.position, readings, code=Code.UNKNOWN)


def _listed(curves: tuple[str, ...]) -> str:
    listed = ", ".join(curves[:_MOST_CURVES_LISTED])
    return listed if len(curves) <= _MOST_CURVES_LISTED else f"{listed}, …"


def _not_a_function(reader: Reader, token: Token, name: str) -> FormulaError:
    """Returns the error for a name that is called. It offers a function, if one is likely, and a product."""
    written = reader.text[token.start : token.end]
    problem = f"'{name}' is not a function (a product takes *)"
    readings = [f"{written}*"]
    if meant := _likely_function(name, written):
        problem += f"; did you mean '{meant}'?"
        readings.insert(0, meant)
    elif reader.scope.curves:
        problem += f"; the table has {_listed(reader.scope.curves)}"
    elif len(name) > 2:
        problem += f"; {suggestion(name, FUNCTIONS)}"
    formulas = {f"{reading}(…)": reader.replaced(token.start, token.end, reading) for reading in readings}
    return FormulaError(problem, token.position, formulas, code=Code.UNKNOWN)


def _likely_function(name: str, written: str) -> str | None:
    """Returns what an unknown function may stand for, such as `B exp` for `Bexp`, and `sin` for `sine`."""
    if name == written:
        reserved_ends = [name[cut:] for cut in range(1, len(name)) if is_reserved(name[cut:])]
        if reserved_ends and function_named(reserved_ends[0]):
            function = reserved_ends[0]
            return f"{name.removesuffix(function)} {function}"
    if spelling.symbol_of(name) in _HEAVISIDE_NAMES:
        return "heaviside"
    if name == "e":
        return "exp"
    return _nearest_function(name)


@lru_cache(maxsize=4096)
def _nearest_function(name: str) -> str | None:
    if len(name) < 2:
        return None
    close = difflib.get_close_matches(name.lower(), FUNCTIONS, n=1, cutoff=0.75)
    return close[0] if close else None


def _looks_like_function(name: str) -> bool:
    """Returns whether people use this name for a function sooner than for a number."""
    symbol = spelling.symbol_of(name)
    if symbol in spelling.GREEK.values():
        return symbol in (*_HEAVISIDE_NAMES, "delta", "Gamma")
    if name in (*_HEAVISIDE_NAMES, "e", "f"):
        return True
    stem = name.partition("_")[0].rstrip("0123456789")
    is_word = len(stem) > 2 and stem not in spelling.GREEK.values()
    return is_word or (len(stem) > 1 and _nearest_function(name) is not None)
