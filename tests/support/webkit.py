"""Drives the system's WebKitGTK, which has Safari's engine, by WebDriver on a virtual screen."""

import contextlib
import os
import signal
import subprocess

import requests

from tests.support.driver import PATIENCE_SECONDS, Driver
from tests.support.programs import installed
from tests.support.server import free_port, wait_until

_ENVIRONMENT = {
    "GDK_BACKEND": "x11",
    # A container has no GPU and no desktop.
    "WEBKIT_DISABLE_COMPOSITING_MODE": "1",
    "WEBKIT_DISABLE_DMABUF_RENDERER": "1",
    "DBUS_SESSION_BUS_ADDRESS": "disabled:",
    "NO_AT_BRIDGE": "1",
    "GSETTINGS_BACKEND": "memory",
    "GIO_USE_PROXY_RESOLVER": "dummy",
}
# This driver cannot read the console, so the page lists its errors from the moment that it has loaded.
_LIST_ERRORS = """
window.listedErrors = [];
const list = (error) => listedErrors.push(String(error));
console.error = list;
addEventListener("error", (event) => event.error && list(event.error));
addEventListener("unhandledrejection", (event) => list(event.reason));
addEventListener("securitypolicyviolation", (event) => list(event.violatedDirective));
"""


class NoAnswerError(Exception):
    """The driver has ended, or has left a command unanswered."""


class WebKit(Driver):
    def __init__(self, address, log):
        self._address = f"{address}/session"
        self._log = log
        self._earlier_errors = []
        wanted = {"timeouts": {"script": 1000 * PATIENCE_SECONDS}}
        session = self._send("", capabilities={"alwaysMatch": wanted})
        self._address += f"/{session['sessionId']}"
        self._send("/window/rect", width=1440, height=940)

    @property
    def errors(self):
        return self._earlier_errors + self.evaluate("window.listedErrors ?? []")

    def go(self, url):
        self._earlier_errors = self.errors
        self._send("/url", url=url)
        self._send("/execute/sync", script=_LIST_ERRORS, args=[])

    def _json_of(self, expression):
        return self._send("/execute/sync", script=f"return {expression}", args=[])

    def _perform(self, actions):
        self._send("/actions", actions=actions)

    def _send(self, command, **parameters):
        try:
            response = requests.post(self._address + command, json=parameters, timeout=PATIENCE_SECONDS)
        except requests.RequestException as error:
            raise NoAnswerError(command) from error
        assert response.ok, response.text + self._log.read_text(errors="replace")
        return response.json()["value"]


@contextlib.contextmanager
def _virtual_screen():
    """Yields the name of a display, which Xvfb picks among the free ones and prints once it is ready."""
    command = [installed("Xvfb", "xvfb"), "-displayfd", "1", "-screen", "0", "1440x960x24", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            number = process.stdout.readline().strip()
            assert number, "Xvfb did not start"
            yield f":{number}"
        finally:
            process.terminate()


@contextlib.contextmanager
def webkit(folder):
    path = installed("WebKitWebDriver", "webkit2gtk-driver")
    log = folder / "output.log"
    own_folders = {f"XDG_{kind}_HOME": str(folder) for kind in ("CACHE", "CONFIG", "DATA")}
    with _virtual_screen() as display, log.open("w") as output:
        port = free_port()
        address = f"http://127.0.0.1:{port}"
        process = subprocess.Popen(
            [path, f"--port={port}", "--host=127.0.0.1"],
            env=os.environ | _ENVIRONMENT | own_folders | {"DISPLAY": display},
            stdout=output,
            stderr=output,
            start_new_session=True,  # The browser's processes join its group, and so end with it.
        )
        try:
            wait_until(lambda: requests.get(f"{address}/status", timeout=10).ok, PATIENCE_SECONDS, "WebKit")
            yield WebKit(address, log)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
