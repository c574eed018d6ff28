"""A cached value: JSON, with its float arrays set aside. Nothing in it is ever unpickled."""

from __future__ import annotations

import json
import math
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from mdapp.arrays import Array


@dataclass(frozen=True)
class Entry:
    text: str
    arrays: list[Array]  # read-only, so all readers can share them

    @classmethod
    def of(cls, value: Any) -> Entry:
        """The value's arrays are kept, not copied: the caller must be done with them."""
        arrays: list[Array] = []

        def set_aside(array: Any) -> dict[str, int]:
            arrays.append(np.asarray(array, "<f8").view())
            arrays[-1].flags.writeable = False
            return {"$array": len(arrays) - 1}

        return cls(json.dumps(value, default=set_aside), arrays)

    def value(self) -> Any:
        return json.loads(
            self.text, object_hook=lambda item: self.arrays[item["$array"]] if "$array" in item else item
        )

    def __len__(self) -> int:
        return len(self.text) + sum(array.nbytes for array in self.arrays)

    def to_bytes(self, key: str) -> bytes:
        """A checksum that covers the key too, a line of shapes, a line of text, and the numbers."""
        head = f"{json.dumps([array.shape for array in self.arrays])}\n{self.text}\n".encode()
        body = b"".join([head, *(array.tobytes("F") for array in self.arrays)])
        return _checksum(key, body) + body

    @classmethod
    def from_bytes(cls, key: str, data: bytes) -> Entry:
        if data[:4] != _checksum(key, body := data[4:]):
            raise ValueError("its checksum is wrong")
        shapes, text, numbers = body.split(b"\n", 2)
        arrays, offset = [], 0
        for shape in json.loads(shapes):
            arrays.append(np.frombuffer(numbers, "<f8", math.prod(shape), offset).reshape(shape, order="F"))
            offset += arrays[-1].nbytes
        entry = cls(text.decode(), arrays)
        entry.value()  # so that bad text is found now
        return entry


def _checksum(key: str, body: bytes) -> bytes:
    return zlib.crc32(body, zlib.crc32(key.encode())).to_bytes(4, "big")
