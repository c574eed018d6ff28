"""Text files as editors on any system save them."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress

from mdapp.inputs.errors import InputError
from mdapp.inputs.languages import is_in_its_language

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Windows's code pages for Western and Central Europe, Cyrillic, Greek, Turkish and the Baltic.
_LEGACY = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257")
_FOREIGN_WORD = re.compile(r"[^\W\d_]*[^\W\d_A-Za-z][^\W\d_]*")


def decode(data: bytes, meaning: Callable[[str], object] = lambda text: text) -> str:
    """What is not Unicode is read in each legacy encoding, and the readings that make sense must agree.

    `meaning` gives what counts in a text, such as its values without its comments, and raises an InputError
    for one that makes no sense. Where that is prose, its language may decide between the readings.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return _tidied(data.decode(encoding))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
    if encoding == "utf-8-sig" and (text := _only_reading(data, meaning)):
        return text
    raise InputError(
        "file",
        f"is not UTF-8 or UTF-16 text at line {line}, and could be read in several ways; save it as UTF-8",
    )


def _tidied(text: str) -> str:
    return re.sub(r"\r\n?", "\n", text.replace("\N{NO-BREAK SPACE}", " ")).lstrip("\ufeff").rstrip("\x1a\x00")


def _only_reading(data: bytes, meaning: Callable[[str], object]) -> str | None:
    # Whatever the encoding, if no doubtful character counts.
    blurred = _tidied(data.decode("utf-8-sig", errors="replace"))
    with suppress(InputError):
        if "\ufffd" not in repr(meaning(blurred)):
            return blurred
    damaged = blurred.count("\ufffd")
    if 2 * (sum(not each.isascii() for each in blurred) - damaged) >= damaged:  # UTF-8 with a stray byte
        return None
    readings = {}
    for encoding in _LEGACY:
        with suppress(UnicodeDecodeError, InputError):
            text = _tidied(data.decode(encoding))
            readings[repr(meant := meaning(text))] = text
            if isinstance(meant, str) and is_in_its_language(meant, encoding):
                return text
    return next(iter(readings.values())) if len(readings) == 1 else None


def as_prose(text: str) -> str:
    """Less its comments. Raises an InputError for words of no language, as a wrong encoding gives."""
    text = re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)
    for word in _FOREIGN_WORD.findall(text):
        scripts = {unicodedata.name(letter, "").partition(" ")[0] for letter in word}
        is_all_accents = scripts == {"LATIN"} and len(word) > 3 and not re.search("[A-Za-z]", word)
        if is_all_accents or len(scripts & {"LATIN", "CYRILLIC", "GREEK"}) > 1:
            raise InputError("file", "is in another encoding")
    return text
