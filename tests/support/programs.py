import contextlib
import os
import shutil
import socket
import subprocess

import pytest

from tests.support.server import wait_until


@contextlib.contextmanager
def program(name, port, *arguments):
    """A real server from the system's packages, listening on loopback. CI never skips it."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            f"{name} is not installed (Debian: apt install {name})"
        )
    process = subprocess.Popen([path, *map(str, arguments)], stdout=subprocess.DEVNULL)
    try:
        wait_until(lambda: socket.create_connection(("127.0.0.1", port), 1).close() is None, what=name)
        yield process
    finally:
        process.kill()
        process.wait()
