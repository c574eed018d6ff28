"""Services that freeze, die or lack something. Each is one that the test starts, on loopback."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import sysconfig
import threading

import pytest
import redis

from mdapp.service.settings import Settings
from mdapp.web.app import create_app
from tests.support.programs import program
from tests.support.server import ROOT, Visitor, free_port, wait_until

STATE = {"model": "crossing-1d", "mode": "adaptive"}
SWEEP = """
from mdapp.cli import main
from mdapp.execution import cluster
cluster._ANSWER_SECONDS = 3
raise SystemExit(main())
"""


def test_a_name_that_resolves_slowly_holds_up_no_page(make_app, monkeypatch, caplog):
    asked, over, drawing = threading.Event(), threading.Event(), []

    def lookup(*_, **__):
        drawing.append(app.extensions["mdapp"].drawing.demand)
        asked.set()
        over.wait(60)
        raise socket.gaierror

    app = make_app(cache="redis://cache.invalid:6379")
    monkeypatch.setattr(socket, "getaddrinfo", lookup)
    assert Visitor(client=app.test_client()).settle(STATE)["panels"]
    assert (asked.is_set(), drawing[0]) == (True, 0)
    assert [
        record.getMessage().count("no answer within")
        for record in caplog.records
        if record.name == "mdapp.cache"
    ] == [1]
    over.set()


@pytest.mark.parametrize(("password", "written"), [("a/b+c#d?e@f:g", "a/b+c#d?e@f:g"), ("a/b", "a%2Fb")])
def test_a_redis_password_may_hold_any_character(make_app, password, written):
    port = free_port()
    with program(
        "redis-server", port, "--port", port, "--bind", "127.0.0.1", "--save", "", "--requirepass", password
    ):
        Visitor(client=make_app(cache=f"redis://:{written}@127.0.0.1:{port}/0").test_client()).settle(STATE)
        assert wait_until(redis.Redis("127.0.0.1", port, password=password).keys)


def test_a_bad_redis_address_is_one_line_without_the_password():
    with pytest.raises(
        ValueError, match=r"^MDAPP_CACHE: is not an address like redis://:password@host:6379/0$"
    ):
        create_app(Settings(cache="redis://:secret@127.0.0.1:port"))


@contextlib.contextmanager
def scheduler(folder, has_mdapp):
    """Without site, Python does not read the file that makes an editable install importable."""
    port, environment = (
        free_port(),
        os.environ | {"PYTHONPATH": str(ROOT if has_mdapp else sysconfig.get_path("purelib"))},
    )
    command = [
        sys.executable,
        *["-S"] * (not has_mdapp),
        "-m",
        "distributed.cli.dask_scheduler",
        "--host",
        "127.0.0.1",
    ]
    command += ["--port", str(port), "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(command, cwd=folder, env=environment, stderr=log) as process,
    ):
        try:
            wait_until(lambda: "Scheduler at" in (folder / "log").read_text(), 60)
            yield process, f"tcp://127.0.0.1:{port}"
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot freeze a process by a signal")
@pytest.mark.parametrize(
    ("fate", "cause"),
    [
        ("SIGSTOP", "has not answered"),
        ("SIGKILL", "has closed the connection|has not answered"),
        ("", "needs this version of mdapp"),
    ],
)
def test_a_scheduler_that_fails_ends_a_sweep_with_one_line(tmp_path, fate, cause):
    pytest.importorskip("distributed")
    with scheduler(tmp_path, has_mdapp=bool(fate)) as (process, address):
        command = [
            sys.executable,
            "-c",
            SWEEP,
            "sweep",
            "--t-end",
            "1",
            "--vary",
            "a1=2,3",
            "--scheduler",
            address,
        ]
        with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True) as sweep:
            try:
                if fate:
                    wait_until(
                        lambda: "Starting established connection" in (tmp_path / "log").read_text(), 60
                    )
                    process.send_signal(getattr(signal, fate))
                errors = sweep.communicate(timeout=60)[1]
            finally:
                sweep.kill()
    assert (sweep.returncode, len(errors.splitlines())) == (2, 1), errors
    assert any(each in errors for each in [*cause.split("|"), *["no Dask scheduler answers"] * bool(fate)]), (
        errors
    )
