"""The parts of the container's files that can be checked without a Docker engine."""

import json
import os
import re
import socket
import subprocess
import sys

from tests.support.server import ROOT, Server


def health_check(port, proxy):
    """Runs the Dockerfile's command, with this Python and this port, and returns its exit status."""
    command = re.search(r"HEALTHCHECK.*?CMD (\[.*?\])\n", (ROOT / "Dockerfile").read_text(), re.DOTALL)[1]
    assert "127.0.0.1:8050" in command
    _, *arguments = json.loads(command.replace("8050", str(port)))
    environment = {name: text for name, text in os.environ.items() if not name.lower().endswith("_proxy")}
    environment |= dict.fromkeys(("http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"), proxy)
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True).returncode


def test_the_health_check_asks_the_server_itself_whatever_proxy_is_set():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # It never listens, so the port is ours and refuses connections.
        closed_port = closed.getsockname()[1]
        proxy = f"http://127.0.0.1:{closed_port}"
        with Server(prefix="/md/", password="word") as server:
            assert health_check(server.port, proxy) == 0
        assert health_check(closed_port, proxy) == 1
