import contextlib
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
import uuid
from pathlib import Path

import requests
from pydantic import TypeAdapter

from mdapp.web.contract import BusyReply, Reply

_CONTRACT = TypeAdapter(Reply | BusyReply)
ROOT = Path(__file__).parents[2]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=30, what="the condition"):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            if value := condition():
                return value
        time.sleep(0.05)
    raise TimeoutError(f"waited {seconds} s for {what}")


class Server:
    """`mdapp serve` in a process of its own, on loopback. Settings are given by their short names."""

    def __init__(self, command=(sys.executable, "-m", "mdapp", "serve"), cwd=ROOT, port=None, **settings):
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}/"
        self._prefix = settings.get("prefix", "").lstrip("/")
        self._command, self._cwd = [*command, "--port", str(self.port)], cwd
        self._environment = os.environ | {
            f"MDAPP_{name.upper()}": str(value) for name, value in settings.items()
        }

    def __enter__(self):
        self._log = tempfile.TemporaryFile("w+")
        self.process = subprocess.Popen(
            self._command, cwd=self._cwd, env=self._environment, stdout=self._log, stderr=self._log
        )

        def is_up():
            assert self.process.poll() is None, self.log()
            return urllib.request.urlopen(self.url + "healthz", timeout=2).read() == b"OK"

        wait_until(is_up, 120, "the server")
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(10)
        self._log.close()

    def log(self):
        self._log.seek(0)
        return self._log.read()

    def status(self):
        return requests.get(self.url + self._prefix + "status", timeout=10).json()

    def await_kernels(self):
        wait_until(lambda: len(self.status()["kernels"]) == 3, 300, "the kernels")


def callback(
    state, page="", tab="tab", intent="auto", arriving=False, shapes=None, preview=(), number=1, before=None
):
    """The body of the Dash callback, as the page sends it."""
    request = {"number": number, "tab": tab, "page": page, "state": state, "intent": intent}
    request |= {
        "arriving": arriving,
        "shapes": shapes or {},
        "preview": list(preview),
        "before": before or {},
    }
    return {
        "output": "reply.data",
        "outputs": {"id": "reply", "property": "data"},
        "inputs": [{"id": "request", "property": "data", "value": request}],
        "changedPropIds": ["request.data"],
    }


class Visitor:
    """One browser's requests, with its cookie, through a `requests` session or Flask's test client."""

    def __init__(self, url="/", client=None):
        self.url, self.client, self.shapes = url, client or requests.Session(), {}
        self.checks_replies = client is not None  # against the contract; not where a server is timed
        self.name = uuid.uuid4().hex

    def ask(self, state, tab="", **options):
        response = self.client.post(
            f"{self.url}_dash-update-component?browser_tab={self.name}{tab}",
            json=callback(state, tab=self.name + tab, shapes=self.shapes, **options),
        )
        assert response.status_code == 200, response.text
        reply = (response.json() if callable(response.json) else response.json)["response"]["reply"]["data"]
        if self.checks_replies:
            _CONTRACT.validate_json(json.dumps(reply), strict=True, extra="forbid")
        self.shapes |= {name: section["shape"] for name, section in reply.get("sections", {}).items()}
        return reply

    def settle(self, state, seconds=120, **options):
        """Polls as the page does, until there is no more to come."""

        def final():
            reply = self.ask(state, **options)
            return None if reply.get("running") or reply.get("busy") else reply

        return wait_until(final, seconds, "the final reply")
