"""A bound on the wait for a call that has none of its own, such as the lookup of a name."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")


def within(seconds: float, call: Callable[[], T]) -> T:
    """Raises TimeoutError if the call takes longer. It then goes on by itself, and holds up no exit."""
    outcome: Future[T] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:  # noqa: BLE001  # it is raised again on the caller's thread
            outcome.set_exception(error)

    threading.Thread(target=work, name="mdapp-outside", daemon=True).start()
    try:
        return outcome.result(seconds)
    except TimeoutError as error:
        raise error if outcome.done() else TimeoutError(f"no answer within {seconds:g} s") from None
