"""Drives the system's own Firefox by WebDriver BiDi. Playwright can only drive its patched copy."""

import contextlib
import itertools
import json
import os
import shutil
import subprocess

import pytest
from websockets.sync.client import connect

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


class Firefox:
    def __init__(self, socket):
        self._socket, self._numbers, self.errors = socket, itertools.count(), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])

    def send(self, method, **params):
        self._socket.send(
            json.dumps({"id": (number := next(self._numbers)), "method": method, "params": params})
        )
        while (message := json.loads(self._socket.recv(60))).get("id") != number:
            if message.get("params", {}).get("level") == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def open(self, url):
        """A new tab, in front."""
        tab = self.send("browsingContext.create", type="tab")["context"]
        self.send("browsingContext.navigate", context=tab, url=url, wait="complete")
        return tab

    def evaluate(self, tab, expression):
        answer = self.send(
            "script.evaluate",
            expression=f"JSON.stringify({expression} ?? null)",
            target={"context": tab},
            awaitPromise=False,
        )
        assert answer["type"] == "success", answer
        return json.loads(answer["result"]["value"])

    def wait_for(self, tab, expression):
        return wait_until(lambda: self.evaluate(tab, expression), 60, expression)

    def press(self, tab, selector, *shares):
        """At the first share of an element's width, and drags through the others."""
        box = self.evaluate(tab, f"document.querySelector({json.dumps(selector)}).getBoundingClientRect()")
        y = round(box["top"] + box["height"] / 2)
        first, *rest = (
            {"type": "pointerMove", "x": round(box["left"] + share * box["width"]), "y": y, "duration": 200}
            for share in shares or [0.5]
        )
        actions = [first, {"type": "pointerDown", "button": 0}, *rest, {"type": "pointerUp", "button": 0}]
        self.send(
            "input.performActions",
            context=tab,
            actions=[{"type": "pointer", "id": "mouse", "actions": actions}],
        )


@contextlib.contextmanager
def firefox(profile):
    if not (path := shutil.which("firefox-esr") or shutil.which("firefox")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "No Firefox found (Debian: apt install firefox-esr)"
        )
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
            wait_until((profile / "WebDriverBiDiServer.json").exists, 60, "Firefox")
            with connect(f"ws://127.0.0.1:{port}/session", max_size=None) as socket:
                yield Firefox(socket)
        finally:
            process.terminate()
