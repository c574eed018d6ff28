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
from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.scenario import Scenario
from mdapp.scenario.curves import TableText
from mdapp.waiting import within

_CONNECT_SECONDS = 3
_ANSWER_SECONDS = 15  # A scheduler that takes in many tasks may be slow, but not this slow.
_WORKER_SECONDS = 30  # A cluster may be without workers for this long.
_POLL_SECONDS = 0.05
_LONGEST_DETAIL = 200  # This many characters of another program's message are shown.
_ADDRESS = r"((tcp|tls)://)?[\w.\[\]:-]+:\d{1,5}"
# The tracebacks of these would bury our one line.
_SILENCED_LOGGERS = (
    "distributed.client",
    "distributed.comm",
    "distributed.batched",
    "distributed.core",
    "tornado.application",
)


def from_cluster(
    address: str,
    work: Callable[..., Any],
    arguments: Sequence[Sequence[Any]],
    time_slice: TimeSlice = nullcontext,
) -> Iterator[tuple[int, Any]]:
    """Calls `work` with each list of arguments, and yields the index and the value of each call as it ends.

    Dask gives a lost worker's tasks to another.
    """
    with _client(address) as client:
        tasks = _submitted(client, work, arguments)
        pending = {task: index for index, task in enumerate(tasks)}

        last_had_workers = time.monotonic()
        while pending:
            with time_slice():
                done = [task for task in pending if task.done()]
            for task in done:
                yield pending.pop(task), _answer(address, task.result)

            if done or _answer(address, client.nthreads):
                last_had_workers = time.monotonic()
            elif time.monotonic() - last_had_workers > _WORKER_SECONDS:
                raise _unavailable(f"has had no workers for {_WORKER_SECONDS} s")
            time.sleep(0 if done else _POLL_SECONDS)


def _submitted(client: Any, work: Callable[..., Any], arguments: Sequence[Sequence[Any]]) -> list[Any]:
    """Submits the calls, and returns their tasks. An argument that holds a table of curves is sent once."""

    def submit(function: Callable[..., Any], *values: Any) -> Any:
        return client.submit(function, *values, key=f"mdapp-{uuid.uuid4().hex}")

    # Unlike scattered data, the value of a task is made again if its worker is lost.
    large = {id(value): value for each in arguments for value in each if _holds_table(value)}
    sent = {identity: submit(_itself, value) for identity, value in large.items()}
    return [submit(work, *(sent.get(id(value), value) for value in each)) for each in arguments]


def _holds_table(value: object) -> bool:
    return isinstance(value, TableText) or (isinstance(value, Scenario) and value.curves is not None)


def _itself(value: object) -> object:
    return value


def _answer(address: str, call: Callable[[], Any]) -> Any:
    """Returns the cluster's answer to a call, or raises an InputError that says why there is none."""
    import distributed

    try:
        return within(_ANSWER_SECONDS, call)
    except InputError:
        raise
    except TimeoutError:
        cause = f"has not answered for {_ANSWER_SECONDS} s"
    except (OSError, distributed.CancelledError):
        cause = "has closed the connection"
    except Exception as error:  # noqa: BLE001  # A scheduler or a worker may raise anything.
        cause = _cause_of(error)
    raise _unavailable(f"the cluster at {address} {cause}")


def _cause_of(error: Exception) -> str:
    """Words an error from a scheduler or a worker, to follow "the cluster"."""
    if isinstance(error, ImportError) or "deserializ" in str(error):
        return "needs this version of mdapp on its scheduler and on every worker"
    first_line, _, _ = str(error).partition("\n")
    return f"failed ({type(error).__name__}: {first_line[:_LONGEST_DETAIL]})"


@contextmanager
def _client(address: str) -> Iterator[Any]:
    """Yields a Dask client that is connected to the scheduler, and closes it afterwards."""
    if not re.fullmatch(_ADDRESS, address):
        problem = f"{quoted(address)} is not an address like tcp://host:8786"
        raise InputError("scheduler", problem, code=Code.MALFORMED)
    try:
        import distributed
    except ImportError:
        raise _unavailable('a cluster needs Dask: pip install ".[cluster]"') from None
    for name in _SILENCED_LOGGERS:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)

    def connect() -> Any:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)

    try:
        client = within(2 * _CONNECT_SECONDS, connect)
    except (OSError, ValueError, RuntimeError):
        raise _unavailable(f"no Dask scheduler answers at {address}") from None
    try:
        yield client
    finally:
        with suppress(OSError):
            within(2 * _CONNECT_SECONDS, lambda: client.close(timeout=_CONNECT_SECONDS))


def _unavailable(problem: str) -> InputError:
    return InputError("scheduler", problem, code=Code.UNAVAILABLE)
