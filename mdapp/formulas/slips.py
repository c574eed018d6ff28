"""Mends a formula in which a name is a slip, such as `kx` for `k x`."""

from __future__ import annotations

import re
import unicodedata

from mdapp.formulas.tokens import Token, tokens

_POWER = re.compile(r"\s*(?:(?:\^|\*\*)\s*[0-9.]+|[⁰¹²³⁴⁵⁶⁷⁸⁹]+)")


def mended(text: str, name: str, meant: str) -> str:
    """Returns the formula with what was meant in place of a name."""
    is_product = " " in meant and not meant.endswith(")")
    all_tokens = list(tokens(text))
    pieces = []
    copied_up_to = 0
    for index, token in enumerate(all_tokens):
        if token.kind != "name" or unicodedata.normalize("NFKC", token.text) != name:
            continue
        pieces.append(text[copied_up_to : token.start])
        copied_up_to = token.end
        if is_product and _takes_one_factor(all_tokens[max(index - 2, 0) : index]):
            power = _power_after(text, token, following=all_tokens[index + 1])  # 1/kx^2 is 1/(k x^2).
            pieces.append(f"({meant}{power})")
            copied_up_to += len(power)
        else:
            pieces.append(meant)
    return "".join(pieces) + text[copied_up_to:]


def _takes_one_factor(last_two: list[Token]) -> bool:
    """Returns whether a product needs brackets after these tokens, as in a divisor or an exponent."""
    kinds = [token.kind for token in last_two]
    return kinds[-1:] in (["/"], ["^"], ["function"]) or kinds in (["/", "-"], ["^", "-"])


def _power_after(text: str, token: Token, following: Token) -> str:
    """Returns the text of a power with a plain exponent that follows the token, or else an empty text."""
    power = _POWER.match(text, token.end)
    if power and following.kind == "^":
        return power.group()
    return ""
