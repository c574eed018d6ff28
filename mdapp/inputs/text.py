"""Text files as editors on any system save them."""

import codecs
import re

from mdapp.inputs.specs import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError("file", f"is not UTF-8 or UTF-16 text at line {line}; save it as UTF-8") from None
    return re.sub(r"\r\n?", "\n", text.replace("\N{NO-BREAK SPACE}", " ")).lstrip("\ufeff").rstrip("\x1a\x00")
