"""Text files as editors on any system save them."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress

from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.languages import is_in_its_language

_UTF_8 = "utf-8-sig"
_UNREADABLE = "\N{REPLACEMENT CHARACTER}"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Windows's code pages for Western and Central Europe, Cyrillic, Greek, Turkish and the Baltic.
_LEGACY = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257")
_STRAY_BYTE = 0xDC00  # Python's "surrogateescape" adds this to a byte that it cannot read.
_WESTERN_SIGNS = {_STRAY_BYTE + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Windows leaves unused the two bytes that the Macintosh and DOS have for Å.
_WESTERN_SIGNS |= {_STRAY_BYTE + 0x81: "Å", _STRAY_BYTE + 0x8F: "Å"}
_FOREIGN_WORD = re.compile(r"[^\W\d_]*[^\W\d_A-Za-z][^\W\d_]*")


def decode(data: bytes, meaning: Callable[[str], object] = lambda text: text) -> str:
    """Returns the text of a file, with plain line ends.

    What is not Unicode is read in each legacy encoding, and the readings that make sense must agree.
    `meaning` gives what counts in a text, such as its values without its comments, and raises an InputError
    for one that makes no sense. Where that is prose, its language may decide between the readings.
    """
    encoding = _unicode_encoding(data)
    try:
        return _tidied(data.decode(encoding))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
    if encoding == _UTF_8:
        text = _only_reading(data, meaning)
        if text:
            return text
    raise InputError(
        "file",
        f"is not UTF-8 or UTF-16 text at line {line}, and could be read in several ways; save it as UTF-8",
        code=Code.AMBIGUOUS,
    )


def decode_western(data: bytes) -> str:
    """Returns the text of a file in which, beyond ASCII, only signs such as Å and µ count.

    Bytes that are not Unicode are read as Windows writes them in Western Europe.
    """
    encoding = _unicode_encoding(data)
    try:
        return _tidied(data.decode(encoding))
    except UnicodeDecodeError:
        if encoding != _UTF_8:
            return _tidied(data.decode(encoding, errors="replace"))
    text = data.decode(_UTF_8, errors="surrogateescape")
    return _tidied(text.translate(_WESTERN_SIGNS))


def as_prose(text: str) -> str:
    """Returns a text without its comments. Refuses words of no language, as a wrong encoding gives."""
    text = re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)
    if any(_is_of_no_language(word) for word in _FOREIGN_WORD.findall(text)):
        raise InputError("file", "is in another encoding", code=Code.MALFORMED)
    return text


def _is_of_no_language(word: str) -> bool:
    """Whether a word mixes alphabets, or is long and has only accented letters."""
    scripts = {unicodedata.name(letter, "").partition(" ")[0] for letter in word}
    if scripts == {"LATIN"}:
        return len(word) > 3 and not re.search("[A-Za-z]", word)
    return len(scripts & {"LATIN", "CYRILLIC", "GREEK"}) > 1


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of its first letter.
    if data[:1] == b"\0":
        return "utf-16-be"
    if data[1:2] == b"\0":
        return "utf-16-le"
    return _UTF_8


def _tidied(text: str) -> str:
    """Returns a text with plain spaces and line ends, and without the marks of a file's start and end."""
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    text = re.sub(r"\r\n?", "\n", text)
    return text.lstrip("\ufeff").rstrip("\x1a\x00")


def _only_reading(data: bytes, meaning: Callable[[str], object]) -> str | None:
    """Returns the one way to read a file that is not valid UTF-8, or None if there is no single way."""
    partly_read = _tidied(data.decode(_UTF_8, errors="replace"))
    with suppress(InputError):
        if _UNREADABLE not in repr(meaning(partly_read)):  # Then the encoding does not matter.
            return partly_read
    if _is_damaged_utf_8(partly_read):
        return None

    by_meaning = {}
    for encoding in _LEGACY:
        with suppress(UnicodeDecodeError, InputError):
            text = _tidied(data.decode(encoding))
            meant = meaning(text)
            if isinstance(meant, str) and is_in_its_language(meant, encoding):
                return text
            by_meaning[repr(meant)] = text
    readings = list(by_meaning.values())
    return readings[0] if len(readings) == 1 else None


def _is_damaged_utf_8(text: str) -> bool:
    """Whether so much beyond ASCII could be read that the rest must be stray bytes."""
    unreadable = text.count(_UNREADABLE)
    readable = sum(not letter.isascii() for letter in text) - unreadable
    return 2 * readable >= unreadable
