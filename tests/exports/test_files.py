"""Every kind of result is saved in the same way, and the files say where they came from."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

import mdapp
from mdapp import Scenario
from mdapp.exports.rows import rows_as_csv
from mdapp.exports.series import series_as_csv
from mdapp.inputs.errors import Code, InputError

LINE = Scenario(model="crossing-1d", mass=100, widths=[0.3], t_end=1)
# A harmonic bond in the user's units. Its formula has a comma.
BOND = Scenario(
    potential={"matrix": [["max(10 x^2, -1)"]]},
    units={"energy": "eV", "length": "angstrom", "mass": "amu", "time": "fs"},
    masses=[1],
    x0=[0.1],
    energy=0.5,
    t_end=5,
)
SOLVERS = {
    "uniform": lambda scenario: mdapp.simulate(scenario, samples=5),
    "packet": lambda scenario: mdapp.wave_packet(scenario, samples=3),
    "swarm": lambda scenario: mdapp.swarm(scenario, 16, samples=3),
    "exact-states": lambda scenario: mdapp.exact_states(scenario, scenario.mass),
}


@pytest.fixture(scope="module", params=SOLVERS)
def name(request):
    return request.param


@pytest.fixture(scope="module")
def result(name):
    return SOLVERS[name](LINE)


def read_csv(path):
    """What the first line says, and the table. Python reads the numbers, since it loses no bit."""
    first_line, *lines = path.read_text("utf-8").splitlines()
    table = pd.DataFrame(csv.DictReader(lines))
    numbers = {column: table[column].map(float) for column in table if column != "run"}
    return json.loads(first_line.removeprefix("#")), table.assign(**numbers)


def test_a_csv_file_has_every_column_to_the_last_bit(name, result, tmp_path):
    result.save(tmp_path / "result.CSV")
    _, table = read_csv(tmp_path / "result.CSV")
    assert set(table.pop("run")) == {name}
    pd.testing.assert_frame_equal(table, pd.DataFrame(result.to_dict()), check_exact=True)


def test_an_npz_file_has_the_columns_and_the_large_arrays_without_pickles(name, result, tmp_path):
    result.save(str(tmp_path / "result.npz"))
    with np.load(tmp_path / "result.npz", allow_pickle=False) as arrays:
        for column, values in result.to_dict().items():
            np.testing.assert_array_equal(arrays[f"{name}/{column}"], values)
        large = "x" if name == "swarm" else "density"
        np.testing.assert_array_equal(arrays[f"{name}/{large}"], getattr(result, large))
        result.save(tmp_path / "result.csv")
        assert json.loads(str(arrays["about"])) == read_csv(tmp_path / "result.csv")[0]


def test_the_scenario_in_a_file_gives_its_numbers_again(name, result, tmp_path):
    result.save(tmp_path / "result.csv")
    about, table = read_csv(tmp_path / "result.csv")
    (tmp_path / "scenario.json").write_text(json.dumps(about["scenarios"][name]))
    again = SOLVERS[name](mdapp.load_scenario(tmp_path / "scenario.json"))
    pd.testing.assert_frame_equal(table.drop(columns="run"), pd.DataFrame(again.to_dict()))
    assert about["warnings"][name] == list(again.warnings)


def test_a_file_tells_what_the_scenario_does_not(tmp_path):
    mdapp.exact_states(LINE, 150).save(tmp_path / "states.csv")
    assert read_csv(tmp_path / "states.csv")[0]["summaries"]["exact-states"]["mass"] == 150
    mdapp.swarm(LINE, 12, samples=1).save(tmp_path / "swarm.csv")
    assert read_csv(tmp_path / "swarm.csv")[0]["summaries"]["swarm"]["members"] == 12


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("uniform", {"t": "fs", "x1": "Å", "p1": "u Å/fs", "drift": "eV", "pe": "", "mass": "mₑ"}),
        ("packet", {"t": "fs", "mean_x1": "Å", "adiabatic0": ""}),
        ("swarm", {"t": "fs", "adiabatic0_stderr": ""}),
        ("exact-states", {"energy": "eV", "lower_share": ""}),
    ],
)
def test_each_column_has_its_unit(kind, expected, tmp_path):
    SOLVERS[kind](BOND).save(tmp_path / "result.csv")
    about, table = read_csv(tmp_path / "result.csv")
    assert about["units"][kind] == {"t": "fs", "x": "Å", "p": "u Å/fs", "energy": "eV"}
    assert ["run", *about["column_units"][kind]] == list(table)
    assert about["column_units"][kind].items() >= expected.items()
    assert about["scenarios"][kind]["potential"]["matrix"] == [["max(10 x^2, -1)"]]


def test_a_figure_has_plotly_inside(result, tmp_path):
    result.save(tmp_path / "result.html")
    page = (tmp_path / "result.html").read_text("utf-8")
    assert "Plotly.newPlot" in page
    assert len(page) > 1e6
    assert "<script src=" not in page[:2000]


def test_results_of_different_kinds_share_a_table():
    run = mdapp.simulate(LINE, samples=2)
    states = mdapp.exact_states(LINE, 100)
    table = pd.read_csv(io.StringIO(series_as_csv({"run": run, "states": states})), skiprows=1)
    of_states = table[table["run"] == "states"]
    assert of_states["energy"].to_numpy() == pytest.approx(states.energies)
    assert of_states["t"].isna().all()
    assert table["t"].count() == len(run.t)


@pytest.mark.parametrize(
    ("file", "code", "message"),
    [
        ("result.txt", Code.UNKNOWN, "must end in .csv, .npz, .svg, .png, .pdf, .html or .htm"),
        ("result", Code.UNKNOWN, "must end in"),
        ("missing/result.csv", Code.UNAVAILABLE, "its folder must exist"),
        ("folder.csv", Code.UNAVAILABLE, "cannot write"),
        ("x" * 300 + ".csv", Code.UNAVAILABLE, "cannot write"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_path_is_a_clear_error_and_leaves_no_file(file, code, message, tmp_path):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(InputError, match=message) as caught:
        mdapp.simulate(LINE, samples=1).save(tmp_path / file)
    assert (caught.value.field, caught.value.code) == ("path", code)
    assert [path.name for path in tmp_path.iterdir()] == ["folder.csv"]


def test_a_sweep_is_saved_as_a_table_or_a_figure(tmp_path):
    rows = mdapp.sweep(LINE, {"delta": [0.1, 0.2]})
    rows.save(tmp_path / "sweep.csv")
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert list(table["delta"]) == [0.1, 0.2]
    assert list(table["x.1"]) == pytest.approx([row["x"][0] for row in rows])
    rows.save(tmp_path / "sweep.html")
    assert "Plotly.newPlot" in (tmp_path / "sweep.html").read_text("utf-8")
    with pytest.raises(ValueError, match=r"must end in \.csv, \.svg, \.png, \.pdf, \.html or \.htm"):
        rows.save(tmp_path / "sweep.npz")


def test_a_file_stays_as_it_is_if_there_is_no_figure_to_put_there(tmp_path):
    (tmp_path / "sweep.html").write_text("an earlier figure")
    with pytest.raises(ValueError, match="needs a number that varies"):
        mdapp.sweep(LINE, {"mass_rule": ["uniform", "adaptive"]}).save(tmp_path / "sweep.html")
    assert (tmp_path / "sweep.html").read_text() == "an earlier figure"


def test_text_stays_text_in_a_spreadsheet():
    (row,) = csv.DictReader(io.StringIO(rows_as_csv([{"label": "=1+1", "value": -2.5}])))
    assert (row["label"], row["value"]) == ("'=1+1", "-2.5")


def test_rows_with_different_keys_keep_their_cells_under_the_right_headers():
    first, second = csv.DictReader(io.StringIO(rows_as_csv([{"a": 1, "x": [2, 3]}, {"b": 4, "a": 5}])))
    assert [first[key] for key in ("a", "x.1", "x.2", "b")] == ["1", "2", "3", ""]
    assert [second[key] for key in ("a", "x.1", "x.2", "b")] == ["5", "", "", "4"]
