"""What begins with a name: a function's call, a factor before a bracket, or the name alone."""

from __future__ import annotations

import difflib
from functools import lru_cache
from typing import TYPE_CHECKING

from mdapp.formulas import constructs, spelling
from mdapp.formulas.cursor import node
from mdapp.formulas.spelling import FUNCTIONS, function_named, is_reserved
from mdapp.formulas.tokens import LEFT_BAR, FormulaError, Token, plain
from mdapp.formulas.tree import Node
from mdapp.inputs.errors import suggestion

if TYPE_CHECKING:
    from mdapp.formulas.parser import Parser

_BRACKETS = ("(", "[", "{")
_ARGUMENTS = ("name", "constant", "number", "|", LEFT_BAR, r"\frac")  # that need no brackets
_STEPS = ("theta", "Theta", "H")  # the usual names of Heaviside's function
_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}
_CASTS = ("dble", "float")


def call_or_name(parser: Parser) -> Node:
    if parser.is_latex:
        _split_product(parser)
    token, scope = parser.take(), parser.scope
    if token.kind == "name" and (own := scope.own_function(token.text)):
        if parser.next.kind not in _BRACKETS:
            raise parser.unexpected(f"the arguments of {own}, in brackets")
        return node("call", token, *_arguments(parser, token, scope.functions[own]), text=own)
    if function := _function(parser, token):
        return _call(parser, token, function)
    if token.text in scope.indices:
        return node("number", token, text=str(scope.indices[token.text]))
    name = scope.checked(token)
    if parser.touches and parser.next.kind in ("(", "["):
        if name in _CASTS and name not in scope:
            return parser.bracketed()[0]
        _check_is_factor(parser, token, name)
    if name not in scope and (name == "E" or name[1:].endswith("e")) and _has_exponent_of_e(parser):
        problem = f"'{name}' has no value, and may stand for a power of e"
        raise parser.refusal(problem, token.start, token.end, f"{name[:-1]} e".strip(), f"({name})")
    label = parser.tokens[parser.at : parser.at + 6]
    if "".join(each.kind for each in label) in ("^{(number)}", "^{(name)}"):  # as in kappa^{(1)}
        parser.at += len(label)
        power = f"{parser.text[token.start : token.end]}^{{{label[3].text}}}"
        stem, _, index = token.text.partition("_")
        raise parser.ambiguous(token.start, f" {stem}_{{{index}{',' * bool(index)}{label[3].text}}}", power)
    return node("name", token, text=name)


def _has_exponent_of_e(parser: Parser) -> bool:
    """Any but a plain number."""
    kinds = [each.kind for each in parser.tokens[parser.at : parser.at + 4]]
    return kinds[0] == "^" and kinds[1] not in ("number", "raised") and kinds[1:] != ["{", "number", "}"]


def _split_product(parser: Parser) -> None:
    """In LaTeX, `Bx` is B times x. It is read so where both are known, and `Bx` is not."""
    token, scope = parser.next, parser.scope
    name, written = token.text, plain(parser.text[token.start : token.end])
    if token.kind != "name" or written[0] == "\\" or scope.knows(name) or scope.own_function(name):
        return
    if function_named(name.lower()) or name == "pi":
        return
    has_exponent = parser.tokens[parser.at + 1].kind == "^"

    def is_known(part: str) -> bool:
        parser.spend()
        is_constant = (part == "e" and has_exponent and name[-1] == "e") or (part == "i" and name[0] == "i")
        return "_" not in (part[0], part[-1]) and (is_constant or scope.knows(part))

    parts = spelling.factors(name, is_known)
    if parts and len(parts) > 1 and written.startswith("".join(parts[:-1])):
        parser.split_next(*(("name", part) for part in parts))


def _function(parser: Parser, token: Token) -> str | None:
    """The function that a name stands for here. Those that are not reserved may be parameters too."""
    name, following, scope = token.text, parser.next.kind, parser.scope
    if token.kind == "function" or is_reserved(name):
        return function_named(name)
    function = function_named(name.lower())
    if not function or name not in (name.lower(), name.upper(), name.capitalize()):
        return None
    is_call = parser.touches and following in _BRACKETS
    if name in scope:
        if is_call:
            raise parser.ambiguous(token.start, f"np.{function}", f"{name}*")
        return None
    if not (following in (*_BRACKETS, *_ARGUMENTS) or (following == "^" and name.islower())):
        return None
    is_code = name.isupper() or (parser.at > 1 and parser.tokens[parser.at - 2].text == "*")
    if function_named(name[1:].lower()) and (name.istitle() or (name[0] in scope and not is_code)):
        # Such as Acos(x) and Dexp(x): an arccosine and Fortran's exp, or else products.
        whole = f"arc{function[1:]}" if function_named(f"arc{function[1:]}") and name[0] in "aA" else function
        raise parser.ambiguous(token.start, f"{name[0]}*{name[1:].lower()}", whole)
    return function


def _check_is_factor(parser: Parser, token: Token, name: str) -> None:
    """`D(1 - x)` is a product, but `sine(x)` and `f(x)` are meant as functions, and `x[1]` as an index."""
    inner, *rest = parser.tokens[parser.at + 1 : parser.at + 3]
    is_single, start, end = bool(rest) and rest[0].kind in (")", "]"), token.start, token.end
    written = parser.text[start:end]
    if is_single and (inner.text.isdigit() or inner.text in parser.scope.indices):
        for _ in range(3):
            parser.take()
        raise parser.ambiguous(start, f"{written}_{{{inner.text}}}", f"{written}*({inner.text})")
    has_one_name = is_single and inner.kind == "name"
    if not has_one_name and (name in parser.scope or not _looks_like_function(name)):
        return
    problem, readings = f"'{name}' is not a function (a product takes *)", [f"{written}*"]
    cut = next((k for k in range(1, len(name)) if name == written and is_reserved(name[k:])), 0)
    if cut and function_named(name[cut:]):
        readings.insert(0, f"{name[:cut]} {name[cut:]}")
    elif spelling.symbol_of(name) in _STEPS:
        readings.insert(0, "heaviside")
    elif meant := "exp" if name == "e" else _nearest_function(name):
        readings.insert(0, meant)
    if len(readings) > 1:
        problem += f"; did you mean '{readings[0]}'?"
    elif len(name) > 2:
        problem += f"; {suggestion(name, FUNCTIONS)}"
    mended = {f"{each}(…)": parser.replaced(start, end, each) for each in readings}
    raise FormulaError(problem, start + 1, mended)


@lru_cache(maxsize=4096)
def _nearest_function(name: str) -> str:
    return "".join(difflib.get_close_matches(name.lower(), FUNCTIONS, n=1, cutoff=0.75)) if name[1:] else ""


def _looks_like_function(name: str) -> bool:
    symbol = spelling.symbol_of(name)
    if symbol in spelling.GREEK.values():
        return symbol in (*_STEPS, "delta", "Gamma")
    stem = name.partition("_")[0].rstrip("0123456789")
    is_word = len(stem) > 2 and stem not in spelling.GREEK.values()
    return is_word or name in (*_STEPS, "e", "f") or (len(stem) > 1 and bool(_nearest_function(name)))


def _arguments(parser: Parser, token: Token, count: int, most: int = 0) -> list[Node]:
    found = parser.bracketed(is_list=True)
    if not count <= len(found) <= max(count, most):
        wanted = "one argument (decimals take a point)" if count == 1 else f"{count} arguments"
        raise FormulaError(f"{token.text} takes {wanted}, not {len(found)}", token.start + 1)
    return found


def _call(parser: Parser, token: Token, function: str) -> Node:
    if parser.since(token.start) == r"\sqrt":
        return constructs.root(parser, token)
    exponent, count = _power_of_function(parser, token, function), FUNCTIONS[function]
    if (opening := parser.next).kind in _BRACKETS:
        is_unseen = opening.text == "{" and parser.tokens[parser.at + 1].kind != "("  # when it is typeset
        arguments = _arguments(parser, token, count, {"max": 16, "min": 16, "heaviside": 2}.get(function, 0))
        if is_unseen and parser.text[token.start] == "\\" and parser.next.kind == "^":
            head, inner = parser.text[token.start : opening.start], parser.since(opening.end)[:-1]
            caret = parser.take()
            parser.signed()
            power = parser.since(caret.start)
            raise parser.ambiguous(token.start, f"{head}({inner}{power})", f"{head}({inner}){power}")
    elif count == 1:
        arguments = [_bare_argument(parser, token)]
    else:
        raise parser.unexpected("'('")
    tree = node("call", token, *arguments[:count], text=function)
    for further in arguments[count:]:
        if function == "heaviside":  # NumPy's value at zero
            size, zero = node("call", token, arguments[0], text="abs"), node("number", token, text="0")
            tree = node("call", token, node("<", token, zero, size), tree, further, text="where")
        else:
            tree = node("call", token, tree, further, text=function)
    return node("^", token, tree, exponent) if exponent else tree


def _power_of_function(parser: Parser, token: Token, function: str) -> Node | None:
    """As in sin²(x)."""
    caret = parser.next
    if not parser.skip("^"):
        return None
    if function == "exp":
        raise parser.refusal("exp takes no exponent", token.start, caret.end, "e^")
    sign = parser.next
    is_negative = parser.skip("-")
    if parser.next.kind == "name" and parser.tokens[parser.at + 1].kind in _BRACKETS:  # sin^n(x)
        exponent = node("name", parser.next, text=parser.scope.checked(parser.next))
        if (index := parser.take().text) in parser.scope.indices:
            exponent = node("number", sign, text=str(parser.scope.indices[index]))
    else:
        exponent = parser.nested(parser.atom)
    exponent = node("negate", sign, exponent) if is_negative else exponent
    if exponent.text == "-1" or (exponent.kind == "negate" and exponent.children[0].text == "1"):
        start, is_bare = parser.last_end, parser.next.kind not in _BRACKETS
        parser.nested(lambda: _bare_argument(parser, token) if is_bare else parser.atom())
        inner = f"({parser.since(start).strip()})" if is_bare else parser.since(start).strip()
        inverse = [f"arc{function}{inner}"] if function_named(f"arc{function}") else []
        inverse += [f"arc{_RECIPROCALS[function]}(1/{inner})"] if function in _RECIPROCALS else []
        raise parser.ambiguous(token.start, *inverse, f"(1/{function}{inner})")
    return exponent


def _bare_argument(parser: Parser, function: Token) -> Node:
    """As in `cos 2x`. A number or pi takes the next name with it, as does a name that touches it."""

    def is_function(token: Token) -> bool:
        return token.kind == "function" or (
            bool(function_named(token.text.lower())) and token.text not in parser.scope
        )

    def at_name() -> bool:
        return parser.next.kind in ("name", "constant") and not is_function(parser.next)

    is_root, first = function.text == "sqrt", parser.next
    if first.kind not in _ARGUMENTS or is_function(first):
        raise parser.unexpected("'('")
    tree = last = parser.signed()
    is_constant = is_root or (first.kind == "number" and function.text in ("ln", "log"))  # as in 4 ln 2 x²
    while at_name() and not is_constant:
        is_spelt_on = parser.touches and last.kind == "name" and "\\" not in parser.since(last.position - 1)
        if not (last.kind == "number" or last.text == "pi" or is_spelt_on):
            break
        last = parser.signed()
        tree = node("*", first, tree, last)
    following = parser.next.kind
    is_plain = {
        "*": following == "*" and is_function(parser.tokens[parser.at + 1]),
        "/": is_root and first.kind == "number",
    }.get(following, not parser.at_factor() or is_function(parser.next))
    if is_plain:
        return tree
    head, inner = parser.text[function.start : first.start].strip(), parser.since(first.start)
    rest = parser.rest_of_product()
    sign = "" if following in ("*", "/") else "*"
    raise parser.ambiguous(function.start, f"{head}({inner}{rest})", f"{head}({inner}){sign}{rest.strip()}")
