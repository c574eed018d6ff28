"""Drives the system's own Firefox by WebDriver BiDi. Playwright can only drive its patched copy."""

import contextlib
import itertools
import json
import shutil
import subprocess

from websockets.sync.client import connect

from tests.support.driver import PATIENCE_SECONDS, Driver
from tests.support.programs import installed
from tests.support.server import free_port, wait_until

_PREFERENCES = {
    # The remote protocol would otherwise turn off the throttling that users' hidden tabs get.
    "remote.prefs.recommended": False,
    "dom.min_background_timeout_value": 20_000,
    "dom.timeout.throttling_delay": 1,
    # Nothing but the page under test is fetched.
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.trr.mode": 5,
    "browser.shell.checkDefaultBrowser": False,
    "browser.aboutwelcome.enabled": False,
    "browser.preonboarding.enabled": False,
    "termsofuse.bypassNotification": True,
    "datareporting.policy.dataSubmissionEnabled": False,
}


class Firefox(Driver):
    def __init__(self, socket):
        self.errors = []
        self.tab = None
        self._socket = socket
        self._numbers = itertools.count()
        self._send("session.new", capabilities={})
        self._send("session.subscribe", events=["log.entryAdded"])

    def open_tab(self):
        """Opens a tab in front, and makes it the current one."""
        self.tab = self._send("browsingContext.create", type="tab")["context"]

    def close_tab(self):
        self._send("browsingContext.close", context=self.tab)

    def go(self, url):
        self._send("browsingContext.navigate", context=self.tab, url=url, wait="complete")

    def _json_of(self, expression):
        target = {"context": self.tab}
        answer = self._send("script.evaluate", expression=expression, target=target, awaitPromise=False)
        assert answer["type"] == "success", answer
        return answer["result"]["value"]

    def _perform(self, actions):
        self._send("input.performActions", context=self.tab, actions=actions)

    def _send(self, method, **params):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(PATIENCE_SECONDS))).get("id") != number:
            if message.get("params", {}).get("level") == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]


@contextlib.contextmanager
def firefox(profile):
    path = shutil.which("firefox") or installed("firefox-esr", package="firefox-esr")
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in _PREFERENCES.items())
    (profile / "user.js").write_text("\n".join(lines))
    port = free_port()
    command = [
        path,
        "--headless",
        "--no-remote",
        "--profile",
        profile,
        "--remote-debugging-port",
        str(port),
        "--window-size",
        "1440,900",
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            wait_until((profile / "WebDriverBiDiServer.json").exists, PATIENCE_SECONDS, "Firefox")
            with connect(
                f"ws://127.0.0.1:{port}/session", max_size=None, open_timeout=PATIENCE_SECONDS
            ) as socket:
                yield Firefox(socket)
        finally:
            process.terminate()
