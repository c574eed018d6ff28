"""A table of curves as a short text that is safe in an address, and back.

The packed form is "z." and then deflated bytes in URL-safe base64. These hold either the table's text, or
a zero byte, its header line and its numbers in binary, whichever is shorter.
"""

from __future__ import annotations

import base64
import zlib
from functools import lru_cache

import numpy as np

from mdapp.inputs.errors import Code, InputError
from mdapp.models.curves.reading import MAX_BYTES, read_table
from mdapp.models.curves.table import MAX_POINTS, CurveTable

_PREFIX = "z."
_BINARY = b"\0"
_BITS = np.dtype("<u8")
_FLOAT = np.dtype("<f8")
# The bits of a smooth curve differ little from point to point, and their differences differ even less.
_DIFFERENCES = 2
_MOST_BINARY_NUMBERS = MAX_BYTES // len("-1.2345678901234567e-100,")


def table_in(text: str) -> CurveTable:
    """Returns the table in a plain or a packed text."""
    return read_table(unpacked(text))


@lru_cache(maxsize=16)
def packed(table: CurveTable) -> str:
    """Returns the table as a short text of letters, digits, hyphens and underscores, with all its bits."""
    forms = [table.text.encode()]
    if table.x.size * (1 + len(table.columns)) <= _MOST_BINARY_NUMBERS:
        forms.append(_as_binary(table))
    shortest = min(map(zlib.compress, forms), key=len)
    return _PREFIX + base64.urlsafe_b64encode(shortest).decode().rstrip("=")


def unpacked(text: str) -> str:
    """Returns the plain text of a packed table, and any other text as it is."""
    is_packed = text.startswith(_PREFIX) and "\n" not in text
    return _inflated(text) if is_packed else text


@lru_cache(maxsize=16)
def _inflated(text: str) -> str:
    """Returns the plain text. No more is inflated than a table may have."""
    inflater = zlib.decompressobj()
    try:
        deflated = base64.urlsafe_b64decode(text.removeprefix(_PREFIX) + "==")
        data = inflater.decompress(deflated, MAX_BYTES + 1)
    except (ValueError, zlib.error):
        raise _damaged() from None
    if len(data) > MAX_BYTES:
        raise _too_large()
    if not inflater.eof:
        raise _damaged()
    if data.startswith(_BINARY):
        return _from_binary(data)
    return data.decode(errors="replace")


def _as_binary(table: CurveTable) -> bytes:
    """Returns the header, and then the numbers with like bytes together, which deflate well."""
    header, _, _ = table.text.partition("\n")
    bits = np.array([table.x, *(column.values for column in table.columns)], dtype=_FLOAT).view(_BITS)
    for _ in range(_DIFFERENCES):
        bits[:, 1:] = bits[:, 1:] - bits[:, :-1]
    by_byte = bits.reshape(-1, 1).view(np.uint8).T
    return _BINARY + header.encode() + b"\n" + by_byte.tobytes()


def _from_binary(data: bytes) -> str:
    header, _, body = data.removeprefix(_BINARY).partition(b"\n")
    columns = 1 + header.count(b",")
    points, rest = divmod(len(body), columns * _BITS.itemsize)
    if rest or not points:
        raise _damaged()
    if points > MAX_POINTS or points * columns > _MOST_BINARY_NUMBERS:
        raise _too_large()

    by_byte = np.frombuffer(body, dtype=np.uint8).reshape(_BITS.itemsize, -1)
    bits = by_byte.T.copy().view(_BITS).reshape(columns, points)
    for _ in range(_DIFFERENCES):
        bits = np.cumsum(bits, axis=1).astype(_BITS)
    rows = (",".join(map(repr, row)) for row in bits.view(_FLOAT).T.tolist())
    return "\n".join([header.decode(errors="replace"), *rows]) + "\n"


def _damaged() -> InputError:
    problem = "the packed table is cut short or damaged; copy the whole link, or ask for the saved file"
    return InputError("curves", problem, code=Code.MALFORMED)


def _too_large() -> InputError:
    problem = f"the packed table is beyond the limit of {MAX_POINTS} points and {MAX_BYTES} bytes"
    return InputError("curves", problem, code=Code.TOO_LARGE)
