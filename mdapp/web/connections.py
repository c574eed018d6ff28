"""Listens for connections, and keeps their number within what the platform allows."""

from __future__ import annotations

import logging
import select
import socket
import sys
import time
from collections.abc import Callable
from typing import Any

from waitress.adjustments import Adjustments
from waitress.server import TcpWSGIServer
from waitress.task import ThreadedTaskDispatcher

from mdapp.inputs.errors import Code, InputError
from mdapp.service.settings import Settings

_MOST_CONNECTIONS = 1500
_MOST_CONNECTIONS_WITHOUT_POLL = 480  # Windows has only select(), which takes 512 sockets.
_FEWEST_CONNECTIONS = 8
_FILES_PER_CONNECTION = 2  # Beside its socket, a connection may hold a file that is being sent.
_OWN_FILES = 48  # These are libraries, the log, the cache and the compiler's pipes.
_MODEST_FILE_LIMIT = 1024
_CROWDED_SHARE = 0.9  # Above this share of the limit, idle connections are closed.
_SPARE_THREADS = 8  # These serve files, the health check and refusals when the server is full.
_FIRST_REQUEST_SECONDS = 2.0  # A new connection has this long to send a request before it counts as idle.
_QUIET_SECONDS = 60.0
_LONGEST_LINK_BYTES = 256 * 1024  # The nginx of docs/hosting.md has the same limit.
_OTHER_HEADER_BYTES = 16 * 1024


def connection_limit() -> int:
    """Returns how many connections may be open at once, after raising the limit on open files for them."""
    most = _MOST_CONNECTIONS if hasattr(select, "poll") else _MOST_CONNECTIONS_WITHOUT_POLL
    files = _allow_open_files(_FILES_PER_CONNECTION * most + _OWN_FILES)
    allowed = (files - _OWN_FILES) // _FILES_PER_CONNECTION
    return max(_FEWEST_CONNECTIONS, min(most, allowed))


def _allow_open_files(needed: int) -> int:
    """Raises the limit on open files as far towards `needed` as it may, and returns how many are allowed."""
    if sys.platform == "win32":
        return needed
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return needed
    # The last try is for macOS, which may refuse what its hard limit promises.
    for wanted in (needed, min(hard, needed), _MODEST_FILE_LIMIT):
        if wanted <= soft:
            continue
        try:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
        except (OSError, ValueError):
            continue
        soft = wanted
    return soft


class _Listener(TcpWSGIServer):
    """Waitress's server, which here keeps its port to itself and makes room for new visitors."""

    def set_reuse_addr(self) -> None:
        # On Windows, reuse would let a second server take the same port in silence.
        if exclusive := getattr(socket, "SO_EXCLUSIVEADDRUSE", None):
            self.socket.setsockopt(socket.SOL_SOCKET, exclusive, 1)
        else:
            super().set_reuse_addr()

    def readable(self) -> bool:
        self._make_room()
        return bool(super().readable())

    def _make_room(self) -> None:
        """Closes the connections that were idle longest, near the limit. A browser keeps six of them open."""
        excess = len(self._map) - _CROWDED_SHARE * self.adj.connection_limit
        if excess <= 0:
            return
        channels = self.active_channels.values()
        already_closing = sum(1 for channel in channels if channel.will_close)
        count = max(0, int(excess - already_closing))
        idle = [channel for channel in channels if _is_idle(channel)]
        idle.sort(key=lambda channel: channel.last_activity)
        for channel in idle[:count]:
            channel.will_close = True


def _is_idle(channel: Any) -> bool:
    if channel.requests or channel.request or channel.total_outbufs_len or channel.will_close:
        return False
    # A browser sends a request again only if the connection that failed had served one before.
    has_served = channel.last_activity > channel.creation_time
    age = time.time() - channel.creation_time
    return has_served or age > _FIRST_REQUEST_SECONDS


class OnceInAWhile(logging.Filter):
    """Lets each kind of message through once a minute, and an OSError without its traceback."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        super().__init__()
        self._clock = clock
        self._last_shown: dict[tuple[str, int], float] = {}  # The key is the file and line that logged it.

    def filter(self, record: logging.LogRecord) -> bool:
        now = self._clock()
        kind = (record.pathname, record.lineno)
        if kind in self._last_shown and now - self._last_shown[kind] < _QUIET_SECONDS:
            return False
        self._last_shown[kind] = now

        error = record.exc_info[1] if record.exc_info else None
        if isinstance(error, OSError):
            record.msg = f"{record.getMessage()}: {error}"
            record.args = None
            record.exc_info = None
        return True


def listening(application: Any, settings: Settings, host: str, port: int) -> Any:
    """Returns a server to `run`. It serves all the host's addresses, and has the first one's port."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    logging.getLogger("waitress").addFilter(OnceInAWhile())
    # The listeners share their sockets and threads, so running one runs them all.
    sockets: dict[int, Any] = {}
    dispatcher = ThreadedTaskDispatcher()
    try:
        adjustments = _adjustments(settings, host, port)
        listeners = [
            _Listener(application, sockets, dispatcher=dispatcher, adj=adjustments, sockinfo=address)
            for address in adjustments.listen
        ]
    except (OSError, ValueError) as error:
        problem = f"cannot listen on {host} port {port}: {error}; try another --port"
        raise InputError("serve", problem, code=Code.UNAVAILABLE) from None
    dispatcher.set_thread_count(settings.max_requests + _SPARE_THREADS)
    return listeners[0]


def _adjustments(settings: Settings, host: str, port: int) -> Adjustments:
    # This is above the limits, so that a request just over them gets the app's own explanation.
    largest_body = max(settings.largest_upload, settings.max_request_bytes) + settings.max_request_bytes
    # A download has the page's link twice: in its own address, and as the Referer.
    largest_header = 2 * _LONGEST_LINK_BYTES + _OTHER_HEADER_BYTES
    return Adjustments(
        host=host,
        port=port,
        connection_limit=connection_limit(),
        asyncore_use_poll=True,
        channel_timeout=30,
        max_request_header_size=largest_header,
        max_request_body_size=largest_body,
        inbuf_overflow=2 * settings.max_request_bytes,  # A larger body waits in a temporary file.
        outbuf_overflow=32_000_000,
        ident="mdapp",
    )
