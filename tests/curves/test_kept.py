"""A scenario's table in keys, files, links, sweeps, exports and scripts, and on the command line."""

import base64
import csv
import io
import json
import pickle
import zlib
from contextlib import nullcontext
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdapp
from mdapp import Scenario, load_curves, load_scenario, notebook
from mdapp.cli import main
from mdapp.cli.arguments import parse_arguments
from mdapp.cli.scenario_flags import scenario_from
from mdapp.execution import cluster
from mdapp.execution.keys import run_key, scenario_key
from mdapp.exports import scripts
from mdapp.inputs.errors import Code, InputError
from mdapp.models.curves.reading import MAX_BYTES
from mdapp.models.curves.table import MAX_POINTS, Column, CurveTable, Kind
from mdapp.scenario.files import MAX_FILE_BYTES, parse_file, scenario_text
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.query import parse_query
from mdapp.scenario.packed_curves import packed, table_in

EV = 27.211386245988  # in a hartree
ANGSTROM = 0.529177210903  # in a bohr
WITH_UNITS = "R (Å),V11 (eV),V22 (eV),V12 (eV)"
SCALED_COUPLING = {"matrix": [["V11(x)", "s*V12(x)"], ["s*V12(x)", "V22(x)"]]}
EXCEL_CELL = 32_767


def table(points=40, header="x,V11,V22,V12"):
    x = np.linspace(-4, 4, points)
    rows = np.column_stack([x, (x + 1) ** 2 / 2, (x - 1) ** 2 / 2, 0.3 * np.exp(-(x**2) / 3)])
    return "\n".join([header, *(",".join(map(repr, row)) for row in rows.tolist())]) + "\n"


@pytest.fixture
def scan(tmp_path):
    path = tmp_path / "scan.csv"
    path.write_text(table(header=WITH_UNITS), "utf-8")
    return path


@pytest.fixture(scope="module")
def largest():
    return Scenario(curves=table(MAX_POINTS), x0=[-2], t_end=0.5, step=0.05)


def scaled(text):
    return Scenario(curves=text, potential=SCALED_COUPLING, parameters={"s": 1}, x0=[-2], t_end=2, step=0.05)


def of_link(scenario):
    state = parse_query(scenario.link().partition("?")[2])
    return scenario_of(state)


def refusal(function, *arguments, **fields):
    with pytest.raises(InputError) as caught:
        function(*arguments, **fields)
    return caught.value


def test_every_way_to_give_a_table_gives_one_scenario(scan):
    text = scan.read_text("utf-8")
    toml = scan.with_suffix(".toml")
    toml.write_text(f'curves = """\n{text}"""\n', "utf-8")
    plain = scan.with_suffix(".dat")
    plain.write_text(text.partition("\n")[2].replace(",", "\t"))
    ways = [
        load_curves(str(scan)),
        load_curves(io.StringIO(text)),
        load_curves(io.BytesIO(text.encode("utf-16"))),
        load_curves(plain, columns=WITH_UNITS),
        load_scenario(scan),
        load_scenario(toml),
        Scenario(curves=scan),
        Scenario(curves=text.splitlines()),
        Scenario(**parse_file(scan.read_bytes()).fields),
        scenario_from(parse_arguments(["run", str(scan)])),
        scenario_from(parse_arguments(["swarm", "--curves", str(scan)])),
        scenario_from(parse_arguments(["packet", "--curves", str(plain), "--columns", WITH_UNITS])),
        scenario_from(parse_arguments(["states", str(plain), "--columns", WITH_UNITS])),
        scenario_of({"curves": text}),
    ]
    expected = load_curves(scan)
    assert ways == [expected] * len(ways)
    assert {run_key(each) for each in ways} == {run_key(expected)}


def test_a_text_is_never_opened_as_a_file(scan):
    assert "load_curves" in str(refusal(Scenario, curves=str(scan)))
    assert refusal(scenario_of, {"curves": str(scan)}).field == "curves"


def test_an_error_names_the_file_and_the_line(scan):
    lines = scan.read_text("utf-8").splitlines()
    lines[7] = lines[7].partition(",")[0] + ",1,,2"
    scan.write_text("\n".join(["# a comment", *lines]), "utf-8")
    for read in (load_curves, load_scenario):
        assert "scan.csv: line 9" in str(refusal(read, scan))
    assert refusal(load_curves, scan.with_name("none.csv")).code is Code.UNAVAILABLE


def test_a_file_edited_in_place_gives_new_keys(scan):
    before = load_curves(scan, x0=[-2], step=0.05)
    scan.write_text(scan.read_text("utf-8").replace("-4.0,4.5,", "-4.0,4.6,"), "utf-8")
    after = load_curves(scan, x0=[-2], step=0.05)
    assert run_key(before) != run_key(after)
    assert scenario_key(before) != scenario_key(after)


def test_units_in_part_leave_the_headers_in_force(scan):
    expected = {"energy": "eV", "length": "angstrom", "mass": "electron", "time": "fs"}
    assert load_curves(scan, units={"time": "fs"}).units == expected
    assert load_curves(scan).replace(units="time=fs").units == expected
    assert scenario_of({"curves": scan.read_text("utf-8"), "units.time": "fs"}).units == expected


def test_a_table_is_converted_to_other_units_only_if_it_states_its_own(scan):
    atomic = {"energy": "hartree", "length": "bohr"}
    stated = load_curves(scan, x0=[-2])
    converted = stated.replace(units=atomic, x0=[-2 / ANGSTROM])
    assert converted.start.levels * EV == pytest.approx(stated.start.levels, rel=1e-12)
    bare = Scenario(curves=table(), x0=[-2], masses=[2000], units={"energy": "eV"})
    assert bare.replace(units=atomic).start.levels == pytest.approx(bare.start.levels, rel=1e-12)


def test_a_mass_that_nobody_gave_keeps_its_note(scan, capsys):
    assumed = load_curves(scan, units={"mass": "amu"})
    assert assumed.physical_mass == pytest.approx(2000, rel=1e-2)
    for same in (assumed, Scenario(**assumed.to_dict()), of_link(assumed)):
        assert any("No mass was given" in note for note in same.notes)
    for result in (mdapp.wave_packet(brief := assumed.replace(t_end=5), samples=1), mdapp.swarm(brief, 2)):
        assert "No mass was given" in result.summary()["message"]
    assert not assumed.replace(masses=[1]).notes
    assert "amu" in load_curves(scan, masses=[1]).notes[0]
    assert main(["run", "--curves", str(scan), "--t-end", "10"]) == 0
    assert "No mass was given" in capsys.readouterr().err


def test_a_continued_run_goes_on_from_the_same_place_in_other_units(scan):
    run = mdapp.simulate(load_curves(scan, x0=[-2], t_end=50))
    following = run.continued(units={"length": "bohr"})
    assert following.curves == run.scenario.curves
    assert following.x0[0] * ANGSTROM == pytest.approx(run.x[-1, 0])


@pytest.mark.parametrize("header", ["x,V11,V22,V12", WITH_UNITS])
def test_a_table_survives_links_files_and_pickling(header):
    text = table(200, header)
    for scenario in (Scenario(curves=text), scaled(text)):
        assert of_link(scenario) == scenario
        assert Scenario(**parse_file(scenario_text(scenario).encode()).fields) == scenario
        assert pickle.loads(pickle.dumps(scenario)) == scenario
        assert len(scenario.link()) < 8000  # Many servers take no longer line.


def test_the_tables_own_start_is_told_from_the_same_place_given():
    own = Scenario(curves=table())
    placed = own.replace(x0=own.x0, mass_rule=own.mass_rule)
    assert placed.p0 != own.p0
    assert run_key(placed) != run_key(own)
    assert Scenario(**own.to_dict()).p0 == of_link(own).p0 == own.p0


def test_the_tables_own_matrix_typed_out_is_the_same_scenario():
    own = {"matrix": [["V11(x)", "V12(x)"], ["V12(x)", "V22(x)"]]}
    assert Scenario(curves=table(), potential=own) == Scenario(curves=table())


def test_another_model_drops_the_table_or_refuses_it():
    assert Scenario(curves=table()).replace(model="crossing-1d") == Scenario(model="crossing-1d")
    assert refusal(Scenario, curves=table(), model="crossing-1d").field == "curves"


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.floats(-1e6, 1e6), min_size=4, max_size=60))
def test_packing_keeps_every_bit(values):
    curve = Column(Kind.DIABATIC, 0, 0, np.array(values) / 3 + 0.0)
    original = CurveTable(np.sqrt(np.arange(len(values))), (curve,))
    assert table_in(packed(original)).text == original.text


def test_a_damaged_or_swollen_link_is_refused():
    whole = packed(Scenario(curves=table()).curves.table)
    for damaged in (whole[:-9], whole[:200] + whole[204:], "z.", "z.é"):
        assert refusal(table_in, damaged).code is Code.MALFORMED
    for swollen in (b"1" * (MAX_BYTES + 1), b"\0x,V11\n" + bytes(16 * (MAX_POINTS + 1))):
        text = "z." + base64.urlsafe_b64encode(zlib.compress(swollen)).decode()
        assert refusal(table_in, text).code is Code.TOO_LARGE


def test_the_largest_table_is_saved_but_has_no_link(largest, tmp_path):
    path = tmp_path / "saved.json"
    path.write_text(scenario_text(largest))
    assert path.stat().st_size > MAX_FILE_BYTES
    assert load_scenario(path) == largest
    typed = f'x0 = [-2]\nt_end = 0.5\nstep = 0.05\ncurves = """\n{largest.curves}"""'
    assert Scenario(**parse_file(typed.encode("utf-16")).fields) == largest
    assert refusal(largest.link).code is Code.TOO_LARGE
    path.write_text(scenario_text(largest) + " " * MAX_FILE_BYTES)
    assert refusal(load_scenario, path).code is Code.TOO_LARGE


def test_a_notebook_opens_a_table_that_fits_no_link(largest, monkeypatch):
    monkeypatch.setattr(notebook, "_loopback_address", lambda _: "")
    url = mdapp.dashboard(largest).url
    assert len(url) < 600
    assert scenario_of(parse_query(url.partition("?")[2])) == largest


def test_a_changed_scenario_shares_the_table_and_prints_none_of_it(largest):
    changed = largest.replace(t_end=1)
    assert changed.curves is largest.curves
    for text in (changed.key, changed.trajectory_key, repr(changed), repr(changed.to_dict())):
        assert len(text) < 600


def test_a_sweep_file_holds_the_table_once_and_resumes(tmp_path):
    path = tmp_path / "sweep.jsonl"
    first = mdapp.sweep(scaled(table()), {"s": [0.5, 1]}, output=path)
    again = mdapp.sweep(scaled(table()), {"s": [0.5, 1, 2]}, output=path)
    assert again[:2] == first  # Their times are equal too, so they were not run again.
    _, kept, *runs = map(json.loads, path.read_text().splitlines())
    assert len(runs) == 3
    assert runs[-1]["scenario"]["curves"] == kept["reference"]
    assert Scenario(**runs[-1]["scenario"] | {"curves": kept["curves"]}) == Scenario(**again[-1]["scenario"])


def test_a_cluster_is_sent_the_table_once(monkeypatch):
    sent = []

    def submit(function, *arguments, key):
        """Stands in for Dask: a task's value stays on the cluster, and all else travels."""
        sent.append(pickle.dumps([each for each in arguments if not isinstance(each, mock.Mock)]))
        values = [each.result() if isinstance(each, mock.Mock) else each for each in arguments]
        return mock.Mock(result=lambda: function(*pickle.loads(pickle.dumps(values))))

    monkeypatch.setattr(cluster, "_client", lambda _: nullcontext(mock.Mock(submit=submit)))
    monkeypatch.setattr(cluster, "_answer", lambda _, call: call())
    vary = {"s": np.linspace(0.5, 2, 10)}
    rows = mdapp.sweep(scaled(table()), vary, scheduler="tcp://127.0.0.1:1")
    assert len(sent) == 3
    assert b"".join(sent).count(b"x,V11,V22,V12") == 1
    assert [row["x"] for row in rows] == [row["x"] for row in mdapp.sweep(scaled(table()), vary)]


def test_a_sweeps_cells_give_the_scenario_back_or_say_why_not(largest, tmp_path):
    def cell_of(scenario):
        mdapp.sweep(scenario, {}).save(tmp_path / "rows.csv")
        (row,) = csv.DictReader(io.StringIO((tmp_path / "rows.csv").read_text()))
        assert len(row["scenario"]) < EXCEL_CELL
        return parse_file(row["scenario"].encode()).fields

    assert Scenario(**cell_of(scaled(table(200)))) == scaled(table(200))
    assert "--curves" in str(refusal(Scenario, **cell_of(largest)))


def test_a_series_holds_the_table_in_cells_that_a_spreadsheet_takes(largest, tmp_path):
    for scenario in (scaled(table()), largest):
        result = mdapp.simulate(scenario, samples=3)
        result.save(tmp_path / "run.csv")
        result.save(tmp_path / "run.npz")
        first_line = (tmp_path / "run.csv").read_text().splitlines()[0]
        assert max(map(len, next(csv.reader([first_line])))) < EXCEL_CELL
        with np.load(tmp_path / "run.npz") as archive:
            abouts = [first_line.removeprefix("#"), str(archive["about"])]
        for about in abouts:
            (fields,) = json.loads(about)["scenarios"].values()
            assert Scenario(**parse_file(json.dumps(fields).encode()).fields) == scenario


def test_a_script_holds_each_table_readably_and_once():
    runs = [scaled(table()), scaled(table()).replace(t_end=1), scaled(table(30)), scaled(table())]
    script = scripts.of_runs(runs)
    assert script.count(table()) == 2
    names = {}
    exec(script, names)
    assert [result.scenario for result in names["results"]] == runs


def test_the_command_line_sweeps_a_parameter_that_scales_a_curve(scan, capsys):
    flags = ["--curves", str(scan), "--potential", json.dumps(SCALED_COUPLING), "-p", "s=1", "--t-end", "20"]
    assert main(["sweep", *flags, "--vary", "s=0.5,2", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    expected = load_curves(scan, potential=SCALED_COUPLING, parameters={"s": 2}, t_end=20)
    assert Scenario(**rows[1]["scenario"]) == expected


def test_the_command_line_does_not_write_over_the_table(scan, capsys):
    assert main(["run", "--curves", str(scan), "--series", str(scan)]) != 0
    assert "is also the file of --curves" in capsys.readouterr().err
