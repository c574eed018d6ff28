import csv
import io
import json
import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from mdapp import Scenario, exact_states, simulate, swarm, sweep, wave_packet
from mdapp.cli import main
from mdapp.cli.arguments import parse_arguments
from mdapp.cli.scenario_flags import scenario_from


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


def test_a_unit_given_as_a_flag_leaves_the_files_other_units(tmp_path):
    (path := tmp_path / "run.toml").write_text('masses = [1]\npotential.matrix = "x^2"\nunits.energy = "eV"')
    units = scenario_from(parse_arguments(["run", str(path), "--units", "time=fs"])).units
    assert (units["energy"], units["time"]) == ("eV", "fs")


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
        ("sweep --vary widths.1=1,2", "only on packets and swarms"),
        ("sweep --vary mass_rule=uniform,adaptive --figure a.html", "needs a number that varies"),
        ("swarm --members 1", "members"),
        ("packet --model h2", "model"),
        ("packet --samples 0", "samples: must be"),
        ("swarm --model tully-1 --series swarm.txt", "--series: the file's name must end in .csv or .npz"),
        ("states --model tully-1", "confines the nuclei"),
        ("states --model crossing-1d --points-per-wave 1", "points_per_wave: must be"),
        ("states --model crossing-1d --mass 0.5", "mdapp: mass: must be"),
        ("states --mass 1e6", "mdapp: mass: "),
        ("run --defaults stpe", "defaults: must be one of"),
        ("compile everything", "kernel: must be one of"),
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


DAMPED = ["--potential", '{"matrix": [["x", "gamma"], ["gamma", "epsilon t - x"]]}', "--t-end", "1"]
DAMPED += ["-p", "gamma=0.5", "-p", "epsilon=0.1", "-p", "t=1"]


def test_a_flag_that_is_a_parameters_namesake_says_which_it_sets(capsys):
    assert main(["sweep", *DAMPED, "--gamma", "3", "--vary", "epsilon=0.2", "--json"]) == 0
    printed = capsys.readouterr()
    ran = json.loads(printed.out)[0]["scenario"]
    assert (ran["gamma"], ran["epsilon"], ran["parameters"]) == (
        3,
        0.2,
        {"gamma": 0.5, "epsilon": 0.1, "t": 1},
    )
    assert "--gamma is the mass rule's gamma" in printed.err
    assert "-p gamma=" in printed.err
    assert "parameters.epsilon" in printed.err
    assert main(["sweep", *DAMPED, "--vary", "gamma=-1,1"]) == 2
    assert "parameters.gamma" in capsys.readouterr().err


def test_a_sweep_reaches_a_parameter_of_any_name():
    potential = json.loads(DAMPED[1])
    scenario = Scenario(potential=potential, parameters={"gamma": 0.5, "epsilon": 0.1, "t": 1}, t_end=1)
    (row,) = sweep(scenario, {"parameters.gamma": [0.3], "t": [2]})
    assert row["scenario"]["parameters"] == {"gamma": 0.3, "epsilon": 0.1, "t": 2}
    assert (row["parameters.t"], row["t"]) == (2, 1)
    with pytest.warns(UserWarning, match="the mass rule's gamma.*parameters.gamma"):
        assert sweep(scenario, {"gamma": [3]})[0]["scenario"]["gamma"] == 3


def test_a_built_in_parameter_may_have_the_name_of_a_flag(monkeypatch, capsys):
    names = ("gamma", "json", "help", "members", "t_end")
    odd = SimpleNamespace(name="odd", parameters=[SimpleNamespace(name=name) for name in names])
    monkeypatch.setattr("mdapp.cli.scenario_flags.POTENTIALS", [odd])
    printed = output(capsys, "run", "--gamma", "3", "--t-end", "1", "--json")
    assert json.loads(printed)["x"] == simulate(Scenario(gamma=3, t_end=1)).summary()["x"]


@pytest.mark.parametrize(
    ("flags", "fields"),
    [
        ("--masses 2000,3000", {"masses": [2000, 3000]}),
        (
            "--masses 2000 3000 --state 1 --basis diabatic",
            {"masses": [2000, 3000], "state": 1, "basis": "diabatic"},
        ),
        ("--psi0 -0.6,0.8j", {"psi0": [-0.6, 0.8j]}),
        ("--psi0 0.6i -0.48+0.64i", {"psi0": [0.6j, -0.48 + 0.64j]}),
        (
            "--model tully-simple --method surface-hopping",
            {"model": "tully-simple", "method": "surface-hopping"},
        ),
        *(
            (f"--model nai {units}", {"model": "nai", "units": {"energy": "eV", "time": "fs"}})
            for units in (
                "--units energy=eV,time=fs",
                "--units energy=eV time=fs",
                "--units=energy=eV, time=fs",
                "--units energy=eV --units time=fs",
                '--units {"energy":"eV","time":"fs"}',
            )
        ),
    ],
)
def test_the_flags_of_a_physical_model(flags, fields):
    assert scenario_from(parse_arguments(["run", *flags.split()])) == Scenario(**fields)


def test_the_table_has_a_line_of_populations_for_each_state(capsys):
    printed = output(capsys, "run", "--model", "crossing-1d", "--state", "1", "--t-end", "2.5")
    shares = simulate(Scenario(model="crossing-1d", state=1, t_end=2.5)).summary()["populations"]
    cells = re.findall(r"[\d.e-]+", printed.splitlines()[-2])
    assert [*map(float, cells)] == pytest.approx([1, shares["adiabatic"][1], shares["diabatic"][1]], rel=1e-5)


def test_sweeps_over_a_mass_and_the_state(capsys):
    flags = "--model crossing-1d --masses 100 --t-end 5 --vary masses.1=100,400 --vary state=0,1 --json"
    for row in json.loads(output(capsys, "sweep", *flags.split())):
        alone = Scenario(model="crossing-1d", masses=[row["masses.1"]], state=row["state"], t_end=5)
        assert row["x"] == simulate(alone).summary()["x"]
        assert row["populations"]["adiabatic"][row["state"]] > 0.9


@pytest.mark.slow
def test_a_swarm_comes_near_the_packet(capsys):
    flags = ["--model", "tully-simple", "-p", "k=20"]
    exact = json.loads(output(capsys, "packet", *flags, "--json"))
    mean = json.loads(output(capsys, "swarm", *flags, "--members", "64", "--json"))
    assert mean["members"] == 64
    assert mean["transmitted"] == pytest.approx(exact["transmitted"], abs=0.03)
    assert f"{mean['transmitted'][1]:.4f} ±" in output(capsys, "swarm", *flags, "--members", "64")


WELL = Scenario(model="crossing-1d", mass=100, widths=[0.3], t_end=1)
WELL_FLAGS = ["--model", "crossing-1d", "--mass", "100", "--widths", "0.3", "--t-end", "1"]
SOLVING_COMMANDS = {
    "run --samples 7 --even-times": lambda: simulate(WELL, samples=7, even_times=True),
    "packet --samples 3": lambda: wave_packet(WELL, samples=3),
    "swarm --members 16 --samples 3": lambda: swarm(WELL, 16, samples=3),
    "states --points-per-wave 5": lambda: exact_states(WELL, 100, points_per_wave=5),
}


@pytest.mark.parametrize("command", SOLVING_COMMANDS)
def test_each_solver_prints_its_summary_and_writes_its_series_and_figure(command, tmp_path, capsys):
    files = ["--series", tmp_path / "series.csv", "--figure", tmp_path / "figure.html"]
    printed = json.loads(output(capsys, *command.split(), *WELL_FLAGS, *files, "--json"))
    expected = SOLVING_COMMANDS[command]()
    assert printed | {"seconds": 0} == expected.summary() | {"seconds": 0}
    table = pd.read_csv(tmp_path / "series.csv", skiprows=1).drop(columns="run")
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected.to_dict()))
    assert "Plotly.newPlot" in (tmp_path / "figure.html").read_text("utf-8")


@pytest.mark.parametrize("command", [*SOLVING_COMMANDS, "sweep --vary delta=0.1,0.2"])
def test_a_terminal_shows_a_bar_that_fills_and_stdout_stays_clean(command, monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")  # Rich then takes stderr for a terminal.
    monkeypatch.setenv("TERM", "xterm")
    assert main([*command.split(), *WELL_FLAGS, "--json"]) == 0
    printed = capsys.readouterr()
    assert "100%" in printed.err
    assert json.loads(printed.out)


def test_a_run_is_recorded_at_even_times_on_request(tmp_path, capsys):
    output(capsys, "run", *WELL_FLAGS, "--samples", "4", "--even-times", "--series", tmp_path / "run.npz")
    with np.load(tmp_path / "run.npz") as arrays:
        assert arrays["uniform/t"] == pytest.approx([0, 0.25, 0.5, 0.75, 1])


def test_the_states_of_a_harmonic_well_lie_on_its_ladder_at_the_scenarios_own_mass(capsys):
    well = ["--potential", '{"matrix": [["x^2/2"]]}', "--masses", "400", "--x0", "0", "--energy", "0.3"]
    summary = json.loads(output(capsys, "states", *well, "--json"))
    quanta = np.array(summary["energies"]) * 400**0.5 - 0.5
    assert summary["mass"] == pytest.approx(400)
    assert quanta == pytest.approx(np.arange(2, 10), abs=1e-3)

    last_line = output(capsys, "states", *well).splitlines()[-2]
    state, energy, *_ = re.findall(r"[\d.e-]+", last_line)
    assert (int(state), float(energy)) == (7, pytest.approx(9.5 / 20, rel=1e-4))


def test_a_step_that_is_named_among_the_defaults_leaves_a_swarm_its_own(tmp_path, capsys):
    scenario = Scenario(model="tully-1", method="mash", t_end=100)
    own_step = swarm(scenario, 8).step
    assert own_step > 2 * scenario.step
    given_step = pytest.approx(scenario.step, rel=0.01)  # A swarm fits whole steps between its samples.
    (path := tmp_path / "saved.json").write_text(json.dumps(scenario.to_dict()))
    flags = ["--model", "tully-1", "--method", "mash", "--t-end", "100", "--step", scenario.step]

    def step_of(*arguments):
        return json.loads(output(capsys, "swarm", *arguments, "--members", "8", "--json"))["step"]

    assert step_of(*flags) == given_step
    assert step_of(*flags, "--defaults", "step") == own_step
    assert step_of(path) == own_step
    assert step_of(path, "--step", scenario.step) == given_step


@pytest.mark.parametrize(
    "query",
    [
        "page=&mode=both&tab=electrons&members=2&pin1=method%3Dborn-oppenheimer",
        "page=compare&c.methods=ehrenfest,mash&c.members=100",
        "page=studies&study=sweep&s.vary=energy&s.from=1&s.to=2&s.points=3",
    ],
)
def test_a_file_that_was_saved_on_a_page_runs_its_scenario(app, query, tmp_path, capsys):
    saved = app.test_client().get(f"/files/scenario.json?model=crossing-1d&p.delta=0.3&t_end=2&{query}")
    (path := tmp_path / "saved.json").write_bytes(saved.data)
    scenario = scenario_from(parse_arguments(["run", str(path), "--seed", "3"]))
    assert (scenario.parameters["delta"], scenario.t_end, scenario.seed) == (0.3, 2, 3)
    assert json.loads(output(capsys, "run", path, "--json"))["t"] == 2
