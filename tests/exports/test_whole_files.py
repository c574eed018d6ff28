"""Files are written whole or not at all, and no output replaces another."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from mdapp import Scenario, simulate
from mdapp.cli import main

RUN = ["run", "--model", "crossing-1d", "--t-end", "1"]
SWEEP = ["sweep", "--model", "crossing-1d", "--t-end", "1", "--vary", "delta=0.1,0.2"]
on_posix = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")


@pytest.fixture(scope="module")
def result():
    return simulate(Scenario(model="crossing-1d", t_end=1))


@pytest.mark.parametrize("name", ["kept.csv", "kept.npz", "kept.html"])
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_write_that_fails_leaves_the_old_file_and_no_other(result, tmp_path, monkeypatch, name, failure):
    def fail(_):
        raise failure

    path = tmp_path / name
    path.write_text("yesterday's")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(ValueError if isinstance(failure, OSError) else KeyboardInterrupt):
        result.save(path)
    assert path.read_text() == "yesterday's"
    assert list(tmp_path.iterdir()) == [path]


@on_posix
def test_a_file_keeps_its_mode_and_a_link_stays_a_link(result, tmp_path):
    path = tmp_path / "private.csv"
    path.write_text("old")
    path.chmod(0o600)
    link = tmp_path / "latest.csv"
    link.symlink_to(path)
    result.save(link)
    assert link.is_symlink()
    assert path.read_text().startswith("# {")
    assert path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("figure", ["s.html", "./s.html", "folder/../s.html"])
def test_two_outputs_cannot_share_a_name(tmp_path, monkeypatch, capsys, figure):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "folder").mkdir()
    assert main([*SWEEP, "--output", "s.html", "--figure", figure]) == 2
    assert "is also --output" in capsys.readouterr().err
    assert not (tmp_path / "s.html").exists()


@on_posix
def test_an_output_cannot_replace_the_scenario_through_a_link(tmp_path, capsys):
    scenario = tmp_path / "scenario.json"
    scenario.write_text('{"t_end": 1}')
    (tmp_path / "series.csv").symlink_to(scenario)
    assert main(["run", str(scenario), "--series", str(tmp_path / "series.csv")]) == 2
    assert "is also the scenario's file" in capsys.readouterr().err
    assert scenario.read_text() == '{"t_end": 1}'


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("command", [RUN, [*RUN, "--json"], [*SWEEP, "--csv"]], ids=["table", "json", "csv"])
def test_output_that_finds_no_room_gives_one_line_and_the_files_are_still_written(tmp_path, command):
    figure = tmp_path / "figure.html"
    with Path("/dev/full").open("w") as full:
        arguments = [sys.executable, "-m", "mdapp", *command, "--figure", str(figure)]
        ended = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE, text=True)
    assert ended.returncode == 1
    assert "Traceback" not in ended.stderr
    assert ended.stderr.splitlines()[-1] == "mdapp: cannot write the output: No space left on device"
    assert figure.exists()
