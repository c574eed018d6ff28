"""A parsed formula as LaTeX. It is built from the tree, so none of the user's text is markup."""

from __future__ import annotations

import re

from mdapp.formulas.parser import Node

_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|phi|chi|psi|omega"
    "|Gamma|Delta|Theta|Lambda|Sigma|Phi|Psi|Omega"
)
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_BINDING = {"+": _SUM, "-": _SUM, "negate": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}


def latex(tree: Node, binding: int = _SUM) -> str:
    """In brackets, if it binds less tightly than `binding`."""
    text = _bare(tree)
    return rf"\left({text}\right)" if _BINDING.get(tree.kind, _ATOM) < binding else text


def _bare(tree: Node) -> str:
    match tree.kind, tree.text, tree.children:
        case "name", name, _:
            return _symbol(name)
        case "+" | "-", _, (a, b):
            return f"{latex(a)} {tree.kind} {latex(b, _PRODUCT)}"
        case "negate", _, (a,):
            return f"-{latex(a, _PRODUCT)}"
        case "*", _, (a, b):
            right = latex(b, _PRODUCT)
            sign = r" \cdot " if right[0] in "0123456789." else r"\,"
            return latex(a, _SUM if a.kind == "negate" else _PRODUCT) + sign + right
        case "/", _, (a, b):
            return rf"\frac{{{latex(a)}}}{{{latex(b)}}}"
        case "^", _, (a, b):
            return f"{{{latex(a, _ATOM)}}}^{{{latex(b)}}}"
        case "call", "sqrt", (a,):
            return rf"\sqrt{{{latex(a)}}}"
        case "call", "abs", (a,):
            return rf"\left|{latex(a)}\right|"
        case "call", function, arguments:
            return rf"\operatorname{{{function}}}\left({', '.join(map(latex, arguments))}\right)"
    return re.sub(r"[eE]\+?(.*)", r"\\times 10^{\1}", tree.text) + ("i" if tree.kind == "imaginary" else "")


def _symbol(name: str) -> str:
    stem, index = re.split(r"_|(?=\d)|$", name, maxsplit=1)
    stem = rf"{{\{stem}}}" if _GREEK.fullmatch(stem) else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"
    return f"{stem}_{{{index.replace('_', ',')}}}" if index else stem
