"""Work that pauses now and then, so that it can share a core and be stopped."""

from __future__ import annotations

import time
from collections.abc import Generator
from typing import Generic, TypeVar

T = TypeVar("T")

# This yields after each piece of work but the last, and returns the outcome.
InPieces = Generator[None, None, T]


class Pieces(Generic[T]):
    """Does such work one piece at a time.

    Attributes:
        outcome: What the work returned, or None until it has.
        seconds: How long the pieces took, without the pauses between them.
    """

    def __init__(self, work: InPieces[T]) -> None:
        self._work = work
        self.outcome: T | None = None
        self.seconds = 0.0

    def advance(self) -> None:
        """Does the next piece."""
        began = time.perf_counter()
        try:
            next(self._work)
        except StopIteration as end:
            self.outcome = end.value
        self.seconds += time.perf_counter() - began
