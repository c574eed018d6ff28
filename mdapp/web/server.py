"""Serves the dashboard with Waitress."""

from __future__ import annotations

import ctypes
import gc
import logging
import platform
import signal
import threading
import time
import webbrowser
from typing import Any

import waitress

from mdapp.inputs.specs import InputError
from mdapp.service.settings import Settings
from mdapp.web.app import create_app

_SPARE_THREADS = 8  # for files, the health check and refusals, when the server is full
_CONNECTIONS = 900
_M_ARENA_MAX = -8
_TRIM_SECONDS = 20


def serve_forever(settings: Settings, host: str, port: int, *, open_browser: bool = False) -> None:
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    application = create_app(settings).server
    _keep_memory_tidy()
    service = application.extensions["mdapp"]

    def stop(*_: object) -> None:
        service.close()  # first, since Waitress waits for the requests in hand
        raise KeyboardInterrupt

    for each in (signal.SIGTERM, signal.SIGINT):
        signal.signal(each, stop)
    try:
        server = _listening(application, settings, host, port)
        port = getattr(server, "effective_port", port)
        shown = "127.0.0.1" if host == "0.0.0.0" else f"[{host}]" if ":" in host else host
        address = f"http://{shown}:{port}{settings.base_path}"
        print(f"mdapp is at {address} (Ctrl+C stops it)", flush=True)
        if open_browser:
            webbrowser.open(address)
        server.run()
    finally:
        service.close()


def _keep_memory_tidy() -> None:
    gc.freeze()  # the libraries' million objects need not be searched again and again
    if platform.libc_ver()[0] != "glibc":
        return
    libc = ctypes.CDLL(None)
    libc.mallopt(_M_ARENA_MAX, 1)  # or each thread hoards freed memory of its own

    def trim() -> None:
        """A rush leaves gaps in the heap, which glibc would keep for good."""
        while True:
            time.sleep(_TRIM_SECONDS)
            libc.malloc_trim(0)

    threading.Thread(target=trim, name="mdapp-trim", daemon=True).start()


def _listening(application: Any, settings: Settings, host: str, port: int) -> Any:
    try:
        return waitress.create_server(
            application,
            host=host,
            port=port,
            threads=settings.max_requests + _SPARE_THREADS,
            connection_limit=_CONNECTIONS,
            asyncore_use_poll=True,
            channel_timeout=30,
            # Twice the limit, so that a request just over it gets the app's own explanation.
            max_request_body_size=2 * settings.max_request_bytes,
            inbuf_overflow=2 * settings.max_request_bytes,
            outbuf_overflow=32_000_000,
            ident="mdapp",
        )
    except (OSError, ValueError) as error:
        raise InputError(
            "serve", f"cannot listen on {host} port {port}: {error}; try another --port"
        ) from None
