"""A parsed formula as LaTeX. It is built from the tree, so none of the user's text is markup."""

from __future__ import annotations

import re
import unicodedata

from mdapp.formulas.spelling import FUNCTIONS, GREEK
from mdapp.formulas.tree import Node, left_spine

# Capitals that look like Latin ones have no command.
_GREEK = set(GREEK.values()) - set(re.findall(r"\w+", "Alpha Beta Epsilon Zeta Eta Kappa Mu Nu Rho Tau Chi"))
_GREEK |= {"varepsilon", "vartheta", "varphi", "varrho", "varsigma"}
_LONGEST_CHAIN = 300  # a longer sum is shown by its ends
_CONDITION, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_RELATIONS = {"<": r"\lt", "<=": r"\le", "and": r"\text{ and }", "or": r"\text{ or }"}
_BINDING = {"+": _SUM, "-": _SUM, "negate": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_BINDING |= dict.fromkeys(_RELATIONS, _CONDITION)


def latex(tree: Node, binding: int = _CONDITION) -> str:
    """In brackets, if it binds less tightly than `binding`."""
    left, chain = left_spine(tree)
    text = _bare(left)
    is_long = len(chain) > _LONGEST_CHAIN
    for node in chain[:8] if is_long else chain:
        left, text = node, _joined(node, left, text)
    if is_long:
        text = _joined(tree, left, rf"{text} {'+' if tree.kind in '+-' else ''} \cdots")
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
        sign = r" \cdot " if re.match(r"(\\frac)?\{*[0-9.]", factor) else r"\,"
        return _bracketed(left, text, _SUM if left.kind == "negate" else _PRODUCT) + sign + factor
    if tree.kind in _RELATIONS:
        is_comparison = "<" in tree.kind
        text = _bracketed(left, text, _SUM if is_comparison or left.kind == "or" != tree.kind else _CONDITION)
        binding = _SUM if is_comparison or right.kind == "or" else _CONDITION
        return f"{text} {_RELATIONS[tree.kind]} {latex(right, binding)}"
    return f"{_bracketed(left, text, _SUM)} {tree.kind} {latex(right, _PRODUCT)}"


def _bare(tree: Node) -> str:
    match tree.kind, tree.text, tree.children:
        case "name", name, _:
            return symbol(name)
        case "<" | "<=", _, (a, _):
            return _joined(tree, a, latex(a))
        case ("call", "where", parts) | ("cases", _, parts):
            lines = [
                f"{latex(value)} & {latex(test)}"
                for test, value in zip(parts[::2], parts[1::2], strict=False)
            ]
            lines += [rf"{latex(parts[-1])} & \text{{otherwise}}"] if len(parts) % 2 else []
            return r"\begin{cases} " + r" \\ ".join(lines) + r" \end{cases}"
        case "negate", _, (a,):
            return f"-{latex(a, _PRODUCT)}"
        case "^", _, (a, b):
            is_compound = a.kind == "imaginary" or (a.kind == "number" and "e" in a.text.lower())
            base = rf"\left({latex(a)}\right)" if is_compound else latex(a, _ATOM)
            return f"{{{base}}}^{{{latex(b)}}}"
        case "call", "sqrt", (a,):
            return rf"\sqrt{{{latex(a)}}}"
        case "call", "abs", (a,):
            return rf"\left|{latex(a)}\right|"
        case "call", function, arguments:
            head = rf"\operatorname{{{function}}}" if function in FUNCTIONS else symbol(function)
            return rf"{head}\left({', '.join(map(latex, arguments))}\right)"
    return re.sub(r"[eE]\+?(.*)", r"\\times 10^{\1}", tree.text) + ("i" if tree.kind == "imaginary" else "")


def symbol(name: str) -> str:
    stem, index = re.split(r"_|(?=\d)|$", unicodedata.normalize("NFKC", name), maxsplit=1)
    stem = rf"{{\{stem}}}" if stem in _GREEK else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"
    return f"{stem}_{{{index.replace('_', ',')}}}" if index else stem
