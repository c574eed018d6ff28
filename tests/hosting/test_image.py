"""The parts of the container's files that can be checked without a Docker engine."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tomllib

import pytest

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


def test_the_build_is_given_all_that_the_wheel_holds():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    copied = " ".join(
        re.findall(r"^COPY (.*) /source", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    ).split()
    admitted = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert {*wheel["packages"], *wheel["force-include"]} <= set(copied) & set(admitted)


@pytest.fixture(scope="module")
def compose():
    for command in (["docker", "compose"], ["docker-compose"]):
        if shutil.which(command[0]):
            version = subprocess.run([*command, "version", "--short"], capture_output=True, text=True)
            if version.returncode == 0 and not version.stdout.startswith("1."):
                return command
    pytest.skip("Docker Compose 2 is not installed")


@pytest.mark.parametrize("folder", ["", "course", "course/week 1", "./course", "/srv/course"])
def test_compose_mounts_a_folder_however_it_is_named(compose, folder):
    environment = os.environ | {"MDAPP_LESSONS": folder, "MDAPP_MOLECULE_DIR": folder}
    config = subprocess.check_output([*compose, "config", "--format", "json"], cwd=ROOT, env=environment)
    volumes = json.loads(config)["services"]["app"]["volumes"]
    assert [(each["type"], each["source"], each["target"], each["read_only"]) for each in volumes] == [
        ("bind", str(ROOT / (folder or name)), f"/{name}", True) for name in ("lessons", "molecules")
    ]
