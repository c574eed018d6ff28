"""A parsed formula as LaTeX. It is built from the tree, so none of the user's text is markup."""

from __future__ import annotations

import re
import unicodedata
from enum import IntEnum

from mdapp.formulas.spelling import FUNCTIONS, GREEK
from mdapp.formulas.tree import Node, left_spine

# Capitals that look like Latin ones have no command.
_LIKE_LATIN = {"Alpha", "Beta", "Epsilon", "Zeta", "Eta", "Kappa", "Mu", "Nu", "Rho", "Tau", "Chi"}
_VARIANTS = {"varepsilon", "vartheta", "varphi", "varrho", "varsigma"}
_LETTER_COMMANDS = (set(GREEK.values()) - _LIKE_LATIN) | _VARIANTS

# A longer chain of operations is shown by its first few and its last.
_LONGEST_CHAIN = 300
_FIRST_FEW = 8

_RELATIONS = {"<": r"\lt", "<=": r"\le", "and": r"\text{ and }", "or": r"\text{ or }"}
_BEGINS_WITH_NUMBER = re.compile(r"(\\frac)?\{*[0-9.]")


class _Binding(IntEnum):
    """How tightly an operation holds its operands."""

    CONDITION = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


_BINDINGS = {
    **dict.fromkeys(_RELATIONS, _Binding.CONDITION),
    **dict.fromkeys(("+", "-", "negate"), _Binding.SUM),
    **dict.fromkeys(("*", "/"), _Binding.PRODUCT),
    "^": _Binding.POWER,
}


def latex(tree: Node) -> str:
    """Returns a formula as LaTeX."""
    left, chain = left_spine(tree)
    text = _unchained(left)
    is_long = len(chain) > _LONGEST_CHAIN
    if is_long:
        chain = chain[:_FIRST_FEW]
    for operation in chain:
        text = _joined(operation, left, text)
        left = operation
    if is_long:
        sign = "+" if tree.kind in ("+", "-") else ""
        text = _joined(tree, left, rf"{text} {sign} \cdots")
    return text


def symbol(name: str) -> str:
    """Returns a name as LaTeX. What follows an underscore, or begins with a digit, is its subscript."""
    stem, index = re.split(r"_|(?=\d)|$", unicodedata.normalize("NFKC", name), maxsplit=1)
    if stem in _LETTER_COMMANDS:
        stem = rf"{{\{stem}}}"
    elif len(stem) != 1:
        stem = rf"\mathrm{{{stem}}}"
    if not index:
        return stem
    return f"{stem}_{{{index.replace('_', ',')}}}"


def _operand(tree: Node, needed: _Binding) -> str:
    """Returns a formula as LaTeX, in brackets if it binds less tightly than its place needs."""
    return _bracketed(tree, latex(tree), needed)


def _bracketed(tree: Node, text: str, needed: _Binding) -> str:
    """Returns the text of a formula, in brackets if it binds less tightly than its place needs."""
    if _BINDINGS.get(tree.kind, _Binding.ATOM) < needed:
        return rf"\left({text}\right)"
    return text


def _joined(operation: Node, left: Node, left_text: str) -> str:
    """Returns an operation on two operands, of which the left one has been typeset."""
    kind = operation.kind
    right = operation.children[1]
    if kind == "/":
        return rf"\frac{{{left_text}}}{{{latex(right)}}}"
    if kind == "*":
        if left.kind != "negate":
            left_text = _bracketed(left, left_text, _Binding.PRODUCT)
        right_text = _operand(right, _Binding.PRODUCT)
        sign = r" \cdot " if _BEGINS_WITH_NUMBER.match(right_text) else r"\,"
        return left_text + sign + right_text
    if kind in ("+", "-"):
        return f"{_bracketed(left, left_text, _Binding.SUM)} {kind} {_operand(right, _Binding.PRODUCT)}"

    # A condition within another needs brackets if it is compared, or if it is an `or` that binds first.
    is_comparison = kind in ("<", "<=")
    if is_comparison or (left.kind == "or" and kind == "and"):
        left_text = _bracketed(left, left_text, _Binding.SUM)
    right_text = latex(right)
    if is_comparison or right.kind == "or":
        right_text = _bracketed(right, right_text, _Binding.SUM)
    return f"{left_text} {_RELATIONS[kind]} {right_text}"


def _unchained(tree: Node) -> str:
    """Returns a formula that is not a chain of operations."""
    match tree.kind:
        case "name":
            return symbol(tree.text)
        case "number":
            return _number(tree.text)
        case "imaginary":
            return _number(tree.text) + "i"
        case "negate":
            return "-" + _operand(tree.children[0], _Binding.PRODUCT)
        case "^":
            return _power(*tree.children)
        case "<" | "<=":
            left = tree.children[0]
            return _joined(tree, left, latex(left))
        case "cases":
            return _cases(tree.children)
    return _call(tree.text, tree.children)


def _number(digits: str) -> str:
    return re.sub(r"[eE]\+?(.*)", r"\\times 10^{\1}", digits)


def _power(base: Node, exponent: Node) -> str:
    is_set_as_product = base.kind == "imaginary" or (base.kind == "number" and "e" in base.text.lower())
    base_text = rf"\left({latex(base)}\right)" if is_set_as_product else _operand(base, _Binding.ATOM)
    return f"{{{base_text}}}^{{{latex(exponent)}}}"


def _call(function: str, arguments: tuple[Node, ...]) -> str:
    if function == "where":
        return _cases(arguments)
    inside = ", ".join(latex(argument) for argument in arguments)
    if function == "sqrt":
        return rf"\sqrt{{{inside}}}"
    if function == "abs":
        return rf"\left|{inside}\right|"
    head = rf"\operatorname{{{function}}}" if function in FUNCTIONS else symbol(function)
    return rf"{head}\left({inside}\right)"


def _cases(children: tuple[Node, ...]) -> str:
    """Returns cases, given a condition and a value for each line, and then any value for elsewhere."""
    pairs = zip(children[::2], children[1::2], strict=False)
    lines = [f"{latex(value)} & {latex(condition)}" for condition, value in pairs]
    has_otherwise = len(children) % 2 == 1
    if has_otherwise:
        lines.append(rf"{latex(children[-1])} & \text{{otherwise}}")
    return r"\begin{cases} " + r" \\ ".join(lines) + r" \end{cases}"
