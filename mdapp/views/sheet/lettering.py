"""How large a figure's text is, how wide it comes out, and where it breaks into lines."""

import re
import unicodedata
from collections.abc import Sequence

from mdapp.views.labels import PE_TITLE
from mdapp.views.styling import escaped

TYPE = 12  # This is 9 pt.
SMALL_TYPE = 11  # This is 8.25 pt. No text is smaller, but for sub- and superscripts.
LINE_SPACING = 1.3  # Plotly sets lines so many ems apart.

_SCRIPT_TYPE = 10.8  # This is 8.1 pt.
_SCRIPT_SHARE = 0.7  # Plotly gives a sub- or superscript this share of the type around it.
_SCRIPT = re.compile("<su[bp]>.*?</su[bp]>")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")  # XML cannot hold most of these.

# Upper bounds for the widths of letters in Helvetica and Arial, in ems.
_LETTERS_BY_WIDTH = {
    0.23: "ijl'",
    0.28: " !,./:;I[\\]ft|",
    0.34: "()-`r{}·",
    0.42: '"*°⁰¹²³⁴⁵⁶⁷⁸⁹⁻₀₁₂₃₄₅₆₇₈₉',
    0.5: "Jcksvxyz",
    0.56: "0123456789#$?L_abdeghnopqu–",
    0.62: "+<=>~FTZ−×±αβγδελμπρστ",
    0.73: "&ABCDEHKNPRSUVXYwÅ",
    0.84: "GMOQm",
}
_WIDTHS = {letter: width for width, letters in _LETTERS_BY_WIDTH.items() for letter in letters}
_OTHER_WIDTH = 1.02
_PICTOGRAPH_WIDTH = 1.3
_SLACK = 1.02  # A screen may round each letter to whole pixels.


def width_of(text: str, size: float = TYPE) -> float:
    """Returns how wide a line of plain text is at most."""
    return _SLACK * size * sum(_WIDTHS.get(letter) or _unusual_width(letter) for letter in text)


def _unusual_width(letter: str) -> float:
    if unicodedata.category(letter) == "So":
        return _PICTOGRAPH_WIDTH
    without_accent = unicodedata.normalize("NFD", letter)[0]
    return _WIDTHS.get(without_accent, _OTHER_WIDTH)


def wrapped(text: str, room: float, size: float = TYPE) -> list[str]:
    """Returns a text as lines that are no wider than the room. A word that is wider is broken too."""
    lines: list[str] = []
    for word in _UNPRINTABLE.sub(" ", text).replace(PE_TITLE, "p_E").split():
        if lines and width_of(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines += _pieces(word, room, size)
    return lines


def _pieces(word: str, room: float, size: float) -> list[str]:
    pieces = [""]
    used = 0.0
    for letter in word:
        width = width_of(letter, size)
        if used and used + width > room:
            pieces.append("")
            used = 0.0
        pieces[-1] += letter
        used += width
    return pieces


def height_of(lines: Sequence[str], size: float = TYPE) -> float:
    """Returns the height that these lines take."""
    return len(lines) * LINE_SPACING * size


def markup(lines: Sequence[str]) -> str:
    """Returns lines of plain text as Plotly takes them."""
    return "<br>".join(map(escaped, lines))


def with_large_scripts(text: str) -> str:
    """Returns Plotly's markup with its sub- and superscripts at 8 pt or more."""
    return _SCRIPT.sub(rf'<span style="font-size:{_SCRIPT_TYPE / _SCRIPT_SHARE:.1f}px">\g<0></span>', text)
