import contextlib
import os
import shutil
import socket
import subprocess

import pytest

from tests.support.server import ROOT, free_port, wait_until


def installed(name, package):
    """Returns the path of one of the system's programs. Without it a test is skipped, but not in CI."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if path:
        return path
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    return give_up(f"{name} is not installed (Debian: apt install {package})")


@contextlib.contextmanager
def program(name, port, *arguments):
    """A real server from the system's packages, listening on loopback."""
    path = installed(name, package=name)
    process = subprocess.Popen([path, *map(str, arguments)], stdout=subprocess.DEVNULL)
    try:
        wait_until(lambda: socket.create_connection(("127.0.0.1", port), 1).close() is None, what=name)
        yield process
    finally:
        process.kill()
        process.wait()


@contextlib.contextmanager
def redis_on_loopback():
    port = free_port()
    with program("redis-server", port, "--port", port, "--bind", "127.0.0.1", "--save", "") as process:
        yield process, f"redis://127.0.0.1:{port}"


def documented_nginx_blocks():
    """The location, and the replicas' upstream, as docs/hosting.md gives them."""
    text = (ROOT / "docs" / "hosting.md").read_text("utf-8")
    return [part.split("```")[0] for part in text.split("```nginx")[1:]]


@contextlib.contextmanager
def nginx(folder, location, upstream=""):
    """Yields its address."""
    port, kinds = free_port(), ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (config := folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}"
        f"http {{ access_log off; {folders} {upstream} server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )
    with program("nginx", port, "-c", config, "-e", "stderr"):
        yield f"http://127.0.0.1:{port}"
