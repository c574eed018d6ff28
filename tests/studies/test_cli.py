import csv
import io
import json
import re

import pytest

from mdapp import Scenario, simulate
from mdapp.cli import main


def output(capsys, *arguments):
    assert main([str(each) for each in arguments]) == 0
    return capsys.readouterr().out


def test_flags_override_a_file(tmp_path, capsys):
    (path := tmp_path / "run.toml").write_text("t_end = 2\nmass = 900\n[parameters]\na1 = 3\nbeta = 1")
    flags = [
        "--a1",
        "2,5",
        "-p",
        "eta=0.4",
        "--x0",
        "-1.5",
        "0.25",
        "--energy",
        "3",
        "--method",
        "car-parrinello",
    ]
    expected = Scenario(
        t_end=2,
        mass=900,
        parameters={"a1": 2.5, "beta": 1, "eta": 0.4},
        x0=[-1.5, 0.25],
        energy=3,
        method="car-parrinello",
    )
    assert json.loads(output(capsys, "run", path, *flags, "--json"))["x"] == simulate(expected).summary()["x"]


def test_the_summary_table(capsys):
    assert re.search(r"steps\W+5000\b", output(capsys, "run", "--model", "crossing-1d", "--mass", "400"))


def test_a_typed_potential(capsys):
    potential = '{"matrix": [["x", "d"], ["d", "-x"]]}'
    assert (
        json.loads(output(capsys, "run", "--potential", potential, "-p", "d=0.5", "--t-end", "1", "--json"))[
            "t"
        ]
        == 1
    )


def test_sweep_formats(capsys):
    sweep = ["sweep", "--model", "crossing-1d", "--vary", "delta=0,0.2", "--members", "2"]
    rows = json.loads(output(capsys, *sweep, "--json"))
    assert [(row["delta"], row["status"]) for row in rows] == [(0, "runaway")] * 2 + [(0.2, "completed")] * 2
    lines = list(csv.DictReader(io.StringIO(output(capsys, *sweep, "--csv"))))
    assert [float(line["mean_pe"]) for line in lines] == [row["mean_pe"] for row in rows]
    assert "2 stopped early (runaway)" in output(capsys, *sweep)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run --epsilon -1", "epsilon: must be"),
        ("run missing.json", "cannot read"),
        ("run --nonsense", "unrecognized"),
        ("run -p a1", "NAME=VALUE"),
        ("sweep --vary epsilon=a,b", "epsilon: 'a' is not a number"),
        ("sweep --vary a1=2 --members 0", "members"),
        ("serve --port 99999", "--port"),
        ("molecule H", "two atoms"),
        ("fly", "invalid choice"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(arguments, message, capsys):
    assert main(arguments.split()) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err
