"""A bound on the wait for a call that has none of its own, such as the lookup of a name."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")


def within(seconds: float, call: Callable[[], T]) -> T:
    """Returns what the call returns, or raises TimeoutError if it takes longer than `seconds`.

    A call that is too slow goes on by itself, and does not hold up the exit of the process.
    """
    outcome: Future[T] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:  # noqa: BLE001  # It is raised again on the caller's thread.
            outcome.set_exception(error)

    threading.Thread(target=work, name="mdapp-outside", daemon=True).start()
    try:
        return outcome.result(seconds)
    except TimeoutError as error:
        if outcome.done():  # The call itself raised this.
            raise error from None
        raise TimeoutError(f"no answer within {seconds:g} s") from None
