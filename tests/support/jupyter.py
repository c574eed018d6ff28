"""A real Jupyter server with jupyter-server-proxy, on loopback."""

import contextlib
import os
import subprocess
import sys

import requests

from tests.support.server import free_port, wait_until

TOKEN = "test-token"


@contextlib.contextmanager
def jupyter(folder, base_path):
    """Yields its origin."""
    port = free_port()
    options = {
        "ServerApp.ip": "127.0.0.1",
        "ServerApp.port": port,
        "ServerApp.port_retries": 0,
        "ServerApp.base_url": base_path,
        "ServerApp.root_dir": folder,
        "ServerApp.allow_root": True,
        "IdentityProvider.token": TOKEN,
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    own_folders = {f"JUPYTER_{kind}_DIR": str(folder) for kind in ("CONFIG", "DATA", "RUNTIME")}
    origin = f"http://127.0.0.1:{port}"
    process = subprocess.Popen([sys.executable, "-m", "jupyter_server", *flags], env=os.environ | own_folders)

    def is_up():
        assert process.poll() is None, "Jupyter has ended"
        return requests.get(f"{origin}{base_path}api", timeout=10).ok

    try:
        wait_until(is_up, 120, "Jupyter")
        yield origin
    finally:
        process.kill()
        process.wait()
