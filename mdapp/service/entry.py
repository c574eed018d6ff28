"""A cached value: JSON, with its float arrays set aside. Nothing in it is ever unpickled."""

from __future__ import annotations

import json
import math
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from mdapp.arrays import Array

_FLOAT = "<f8"
_ARRAY = "$array"  # In the text, {"$array": k} stands for the array with index k.
_CHECKSUM_BYTES = 4


@dataclass(frozen=True)
class Entry:
    """A value in the form that the cache keeps. Its arrays are read-only, so all readers can share them."""

    text: str
    arrays: list[Array]

    @classmethod
    def of(cls, value: Any) -> Entry:
        """Returns a value's entry. Its arrays are kept, not copied, so the caller must be done with them."""
        arrays: list[Array] = []

        def set_aside(array: Any) -> dict[str, int]:
            read_only = np.asarray(array, _FLOAT).view()
            read_only.flags.writeable = False
            arrays.append(read_only)
            return {_ARRAY: len(arrays) - 1}

        return cls(json.dumps(value, default=set_aside), arrays)

    def value(self) -> Any:
        """Returns the value. All of it but the arrays is a new copy."""

        def put_back(item: dict[str, Any]) -> Any:
            if _ARRAY in item:
                return self.arrays[item[_ARRAY]]
            return item

        return json.loads(self.text, object_hook=put_back)

    def __len__(self) -> int:
        """Returns the size in bytes."""
        return len(self.text) + sum(array.nbytes for array in self.arrays)

    def to_bytes(self, key: str) -> bytes:
        """Returns a checksum that covers the key too, a line of shapes, a line of text, and the numbers."""
        shapes = json.dumps([array.shape for array in self.arrays])
        lines = f"{shapes}\n{self.text}\n".encode()
        numbers = [array.tobytes("F") for array in self.arrays]
        body = b"".join([lines, *numbers])
        return _checksum(key, body) + body

    @classmethod
    def from_bytes(cls, key: str, data: bytes) -> Entry:
        """Reads what `to_bytes` wrote. Corrupt data raises ValueError, TypeError or LookupError."""
        checksum = data[:_CHECKSUM_BYTES]
        body = data[_CHECKSUM_BYTES:]
        if checksum != _checksum(key, body):
            raise ValueError("its checksum is wrong")

        shapes, text, numbers = body.split(b"\n", 2)
        arrays = []
        offset = 0
        for shape in json.loads(shapes):
            flat = np.frombuffer(numbers, _FLOAT, count=math.prod(shape), offset=offset)
            arrays.append(flat.reshape(shape, order="F"))
            offset += flat.nbytes

        entry = cls(text.decode(), arrays)
        entry.value()  # This finds bad text at once.
        return entry


def _checksum(key: str, body: bytes) -> bytes:
    of_key = zlib.crc32(key.encode())
    return zlib.crc32(body, of_key).to_bytes(_CHECKSUM_BYTES, "big")
