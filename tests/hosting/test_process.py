import subprocess
import sys

import pytest
import requests

from tests.support.server import ROOT, Server, Visitor


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM")
def test_app_py_serves_logs_timings_and_stops_cleanly_in_mid_run():
    with Server([sys.executable, "app.py"]) as server:
        server.await_kernels()
        assert requests.get(server.url, timeout=10).headers["Server"] == "mdapp"
        assert Visitor(server.url).ask({"t_end": "5000", "s.tightest": "0.001"}, page="studies", intent="go")[
            "running"
        ]
        taken = subprocess.run(
            [sys.executable, "-m", "mdapp", "--port", str(server.port)],
            capture_output=True,
            text=True,
            cwd=ROOT,
        )
        assert (taken.returncode, "try another --port" in taken.stderr) == (2, True)
        assert Visitor(server.url).ask({"mode": "uniform", "mass": "1e8", "t_end": "5000"})["running"]
        server.process.terminate()
        assert server.process.wait(5) == 0
        assert "POST '/_dash-update-component' 200 in" in server.log()
        assert "Traceback" not in server.log()
