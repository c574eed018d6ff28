"""A parsed formula as LaTeX. It is built from the tree, so none of the user's text is markup."""

from __future__ import annotations

import re

from mdapp.formulas.parser import Node, left_spine
from mdapp.formulas.spelling import GREEK

# Capitals that look like Latin ones have no command.
_GREEK = set(GREEK.values()) - set(re.findall(r"\w+", "Alpha Beta Epsilon Zeta Eta Kappa Mu Nu Rho Tau Chi"))
_CONDITION, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_RELATIONS = {"<": r"\lt", "<=": r"\le", "and": r"\text{ and }", "or": r"\text{ or }"}
_BINDING = {"+": _SUM, "-": _SUM, "negate": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_BINDING |= dict.fromkeys(_RELATIONS, _CONDITION)


def latex(tree: Node, binding: int = _CONDITION) -> str:
    """In brackets, if it binds less tightly than `binding`."""
    left, chain = left_spine(tree)
    text = _bare(left)
    for node in chain:
        left, text = node, _joined(node, left, text)
    return _bracketed(tree, text, binding)


def _bracketed(tree: Node, text: str, binding: int) -> str:
    return rf"\left({text}\right)" if _BINDING.get(tree.kind, _ATOM) < binding else text


def _joined(tree: Node, left: Node, text: str) -> str:
    """`text` is that of the left operand."""
    right = tree.children[1]
    if tree.kind == "/":
        return rf"\frac{{{text}}}{{{latex(right)}}}"
    if tree.kind == "*":
        factor = latex(right, _PRODUCT)
        sign = r" \cdot " if factor[0] in "0123456789." else r"\,"
        return _bracketed(left, text, _SUM if left.kind == "negate" else _PRODUCT) + sign + factor
    if tree.kind in _RELATIONS:
        return f"{text} {_RELATIONS[tree.kind]} {latex(right)}"
    return f"{_bracketed(left, text, _SUM)} {tree.kind} {latex(right, _PRODUCT)}"


def _bare(tree: Node) -> str:
    match tree.kind, tree.text, tree.children:
        case "name", name, _:
            return symbol(name)
        case "<" | "<=", _, (a, _):
            return _joined(tree, a, latex(a))
        case "call", "where", (condition, a, b):
            lines = rf"{latex(a)} & {latex(condition)} \\ {latex(b)} & \text{{otherwise}}"
            return rf"\begin{{cases}} {lines} \end{{cases}}"
        case "negate", _, (a,):
            return f"-{latex(a, _PRODUCT)}"
        case "^", _, (a, b):
            return f"{{{latex(a, _ATOM)}}}^{{{latex(b)}}}"
        case "call", "sqrt", (a,):
            return rf"\sqrt{{{latex(a)}}}"
        case "call", "abs", (a,):
            return rf"\left|{latex(a)}\right|"
        case "call", function, arguments:
            return rf"\operatorname{{{function.replace('_', '')}}}\left({', '.join(map(latex, arguments))}\right)"
    return re.sub(r"[eE]\+?(.*)", r"\\times 10^{\1}", tree.text) + ("i" if tree.kind == "imaginary" else "")


def symbol(name: str) -> str:
    stem, index = re.split(r"_|(?=\d)|$", name, maxsplit=1)
    stem = rf"{{\{stem}}}" if stem in _GREEK else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"
    return f"{stem}_{{{index.replace('_', ',')}}}" if index else stem
