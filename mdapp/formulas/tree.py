"""A parsed formula."""

from __future__ import annotations

from typing import NamedTuple

CONDITIONS = ("<", "<=", "and", "or")
_CHAINED = ("+", "-", "*", "/", "and", "or")


class Node(NamedTuple):
    """A formula, or a part of one.

    `kind` is number, imaginary, name, call, curve, negate, cases, one of + - * / ^, or one of CONDITIONS.
    The children of cases are a condition and a value for each line, and then any value for elsewhere.
    """

    kind: str
    position: int  # in the text, counted from 1
    text: str = ""  # the digits of a number, a name, or the function or curve that is called
    children: tuple[Node, ...] = ()


def names(tree: Node) -> list[str]:
    """Returns the names in a formula, from left to right, without the functions."""
    found = []
    stack = [tree]
    while stack:
        node = stack.pop()
        if node.kind == "name":
            found.append(node.text)
        stack.extend(reversed(node.children))
    return found


def left_spine(tree: Node) -> tuple[Node, list[Node]]:
    """Returns the first operand of a chain such as a + b c - d, and the operations on it, innermost first.

    Callers loop over the chain, since recursion would overflow the stack on a sum of many terms.
    """
    chain = []
    while tree.kind in _CHAINED:
        chain.append(tree)
        tree = tree.children[0]
    return tree, chain[::-1]
