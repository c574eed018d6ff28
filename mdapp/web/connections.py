"""Listens for connections, and keeps their number within what the platform allows."""

from __future__ import annotations

import logging
import select
import socket
import sys
import time
from contextlib import suppress
from typing import Any

from waitress.adjustments import Adjustments
from waitress.server import TcpWSGIServer
from waitress.task import ThreadedTaskDispatcher

from mdapp.inputs.errors import InputError
from mdapp.service.settings import Settings

_MOST_CONNECTIONS = 1500
_SELECT_CONNECTIONS = 480  # without poll(), as on Windows, select() takes 512 sockets
_OWN_FILES = 48  # libraries, the log, the cache, the compiler's pipes
_SPARE_THREADS = 8  # for files, the health check and refusals, when the server is full
_FIRST_REQUEST_SECONDS = 2.0
_QUIET_SECONDS = 60.0


def connection_limit() -> int:
    """Raises the limit on open files as far as it may. Each connection may hold a file that is being sent."""
    most = _MOST_CONNECTIONS if hasattr(select, "poll") else _SELECT_CONNECTIONS
    if sys.platform == "win32":
        return most
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = 2 * most + _OWN_FILES
    for wanted in (needed, min(hard, needed), 1024):  # macOS may refuse what its hard limit promises
        if soft != resource.RLIM_INFINITY and soft < wanted:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
                soft = wanted
    return most if soft == resource.RLIM_INFINITY else max(8, min(most, (soft - _OWN_FILES) // 2))


class _Listener(TcpWSGIServer):
    def set_reuse_addr(self) -> None:
        """On Windows, reuse would let a second server take the same port in silence."""
        if exclusive := getattr(socket, "SO_EXCLUSIVEADDRUSE", None):
            self.socket.setsockopt(socket.SOL_SOCKET, exclusive, 1)
        else:
            super().set_reuse_addr()

    def readable(self) -> bool:
        """Browsers keep six connections open each. Near the limit, those idle longest make room."""
        channels = self.active_channels.values()
        if (excess := len(self._map) - 0.9 * self.adj.connection_limit) > 0:
            excess -= sum(bool(channel.will_close) for channel in channels)
            for channel in sorted(filter(_is_idle, channels), key=lambda each: each.last_activity)[
                : max(0, int(excess))
            ]:
                channel.will_close = True
        return bool(super().readable())


def _is_idle(channel: Any) -> bool:
    is_busy = channel.requests or channel.request or channel.total_outbufs_len or channel.will_close
    # A browser sends a request again only if the connection that failed had served one before.
    has_served = channel.last_activity > channel.creation_time
    return not is_busy and (has_served or time.time() - channel.creation_time > _FIRST_REQUEST_SECONDS)


class OnceInAWhile(logging.Filter):
    """Lets each kind of message through once a minute, and an OSError without its traceback."""

    def __init__(self, clock: Any = time.monotonic) -> None:
        super().__init__()
        self._clock, self._shown = clock, dict[tuple[str, int], float]()

    def filter(self, record: logging.LogRecord) -> bool:
        now, kind = self._clock(), (record.pathname, record.lineno)
        if now - self._shown.get(kind, -_QUIET_SECONDS) < _QUIET_SECONDS:
            return False
        self._shown[kind] = now
        if record.exc_info and isinstance(error := record.exc_info[1], OSError):
            record.msg, record.args, record.exc_info = f"{record.getMessage()}: {error}", None, None
        return True


def listening(application: Any, settings: Settings, host: str, port: int) -> Any:
    """A server to `run`. It serves all addresses of the host, and has the first one's `effective_port`."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    logging.getLogger("waitress").addFilter(OnceInAWhile())
    sockets: dict[int, Any] = {}
    dispatcher = ThreadedTaskDispatcher()
    try:
        adjustments = Adjustments(
            host=host,
            port=port,
            connection_limit=connection_limit(),
            asyncore_use_poll=True,
            channel_timeout=30,
            # Twice the limit, so that a request just over it gets the app's own explanation.
            max_request_body_size=2 * settings.max_request_bytes,
            inbuf_overflow=2 * settings.max_request_bytes,
            outbuf_overflow=32_000_000,
            ident="mdapp",
        )
        listeners = [
            _Listener(application, sockets, dispatcher=dispatcher, adj=adjustments, sockinfo=each)
            for each in adjustments.listen
        ]
    except (OSError, ValueError) as error:
        raise InputError(
            "serve", f"cannot listen on {host} port {port}: {error}; try another --port"
        ) from None
    dispatcher.set_thread_count(settings.max_requests + _SPARE_THREADS)
    return listeners[0]
