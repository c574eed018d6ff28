"""Serves the dashboard with Waitress."""

from __future__ import annotations

import ctypes
import gc
import ipaddress
import logging
import platform
import re
import signal
import socket
import threading
import time
import webbrowser
from pathlib import Path

import psutil
from threadpoolctl import threadpool_limits

from mdapp.service.settings import Settings
from mdapp.web.app import create_app
from mdapp.web.connections import listening

_VIRTUAL = re.compile("docker|br-|veth|virbr|vEthernet|vmnet|vboxnet|bridge")  # no student is on these
_M_ARENA_MAX = -8
_TRIM_SECONDS = 20


def serve_forever(settings: Settings, host: str, port: int, *, open_browser: bool = False) -> None:
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(name)s: %(message)s")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    application = create_app(settings).server
    _keep_memory_tidy()
    threadpool_limits(1, "blas")  # its idle threads spin, on cores that other visitors need
    service = application.extensions["mdapp"]

    def stop(*_: object) -> None:
        service.close()  # first, since Waitress waits for the requests in hand
        raise KeyboardInterrupt

    for each in (signal.SIGTERM, signal.SIGINT):
        signal.signal(each, stop)
    try:
        server = listening(application, settings, host, port)
        address, line = _greeting(host, int(server.effective_port), settings.base_path)
        print(line, flush=True)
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


def _greeting(host: str, port: int, path: str) -> tuple[str, str]:
    """The address for this machine's own browser, and the start-up line."""

    def address(name: str) -> str:
        return f"http://{f'[{name}]' if ':' in name else name}:{port}{path}"

    is_open = host in ("0.0.0.0", "::", "*")
    own = address("::1" if host == "::" else "127.0.0.1" if is_open else host)
    line = f"mdapp is at {own} (Ctrl+C stops it)"
    if not is_open:
        return own, line
    if Path("/.dockerenv").exists() or Path("/run/.containerenv").exists():
        return (
            own,
            f"{line}. Students open {address('THIS-MACHINE')}, with the port that the container is given.",
        )
    shared = [
        address(name) for name in _network_addresses(socket.AF_INET6 if host == "::" else socket.AF_INET)
    ]
    return (
        own,
        f"{line}. Students open {' or '.join(shared)}"
        if shared
        else f"{line}. This machine is on no network.",
    )


def _network_addresses(family: int) -> list[str]:
    running = {
        name for name, state in psutil.net_if_stats().items() if state.isup and not _VIRTUAL.match(name)
    }
    found = [
        ipaddress.ip_address(each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in running and each.family == family
    ]
    return [str(each) for each in found if not (each.is_loopback or each.is_link_local)]
