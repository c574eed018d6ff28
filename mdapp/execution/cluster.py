"""Calls on a Dask cluster. Every wait has a bound, and every failure is one line that names the cause."""

from __future__ import annotations

import logging
import re
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from mdapp.computation import TimeSlice
from mdapp.inputs.errors import InputError, quoted
from mdapp.waiting import within

_CONNECT_SECONDS = 3
_ANSWER_SECONDS = 15  # a scheduler that takes in many tasks may be slow, but not this slow
_WORKER_SECONDS = 30  # how long a cluster may be without workers


def from_cluster(
    address: str,
    work: Callable[..., Any],
    arguments: Sequence[Sequence[Any]],
    time_slice: TimeSlice = nullcontext,
) -> Iterator[tuple[int, Any]]:
    """The index and the value of each call, as it ends. Dask gives a lost worker's tasks to another."""
    with _client(address) as client:
        tasks = {
            client.submit(work, *each, key=f"mdapp-{uuid.uuid4().hex}"): k for k, each in enumerate(arguments)
        }
        staffed = time.monotonic()
        while tasks:
            with time_slice():
                done = [task for task in tasks if task.done()]
            for task in done:
                yield tasks.pop(task), _answer(address, task.result)
            if done or _answer(address, client.nthreads):
                staffed = time.monotonic()
            elif time.monotonic() - staffed > _WORKER_SECONDS:
                raise InputError("scheduler", f"has had no workers for {_WORKER_SECONDS} s")
            time.sleep(0 if done else 0.05)


def _answer(address: str, call: Callable[[], Any]) -> Any:
    import distributed

    try:
        return within(_ANSWER_SECONDS, call)
    except InputError:
        raise
    except TimeoutError:
        cause = f"has not answered for {_ANSWER_SECONDS} s"
    except (OSError, distributed.CancelledError):
        cause = "has closed the connection"
    except Exception as error:  # noqa: BLE001  # whatever a scheduler or a worker may raise
        lacks_us = isinstance(error, ImportError) or "deserializ" in str(error)
        detail = f"{type(error).__name__}: {str(error).partition(chr(10))[0][:200]}"
        cause = (
            "needs this version of mdapp on its scheduler and on every worker"
            if lacks_us
            else f"failed ({detail})"
        )
    raise InputError("scheduler", f"the cluster at {address} {cause}")


@contextmanager
def _client(address: str) -> Iterator[Any]:
    if not re.fullmatch(r"((tcp|tls)://)?[\w.\[\]:-]+:\d{1,5}", address):
        raise InputError("scheduler", f"{quoted(address)} is not an address like tcp://host:8786")
    try:
        import distributed
    except ImportError:
        raise InputError("scheduler", 'a cluster needs Dask: pip install ".[cluster]"') from None
    for name in (
        "distributed.client",
        "distributed.comm",
        "distributed.batched",
        "distributed.core",
        "tornado.application",
    ):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)  # their tracebacks would bury our one line
    try:
        client = within(
            2 * _CONNECT_SECONDS,
            lambda: distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False),
        )
    except (OSError, ValueError, RuntimeError):
        raise InputError("scheduler", f"no Dask scheduler answers at {address}") from None
    try:
        yield client
    finally:
        with suppress(OSError):
            within(2 * _CONNECT_SECONDS, lambda: client.close(timeout=_CONNECT_SECONDS))
