"""mdapp from Python: its help, figures, tables and links, and the tutorial."""

import base64
import inspect
import json
import pickle
import pydoc
import re
import subprocess
import sys
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
import requests

import mdapp
from mdapp import ExactStates, Packet, Scenario, Swarm, Sweep
from mdapp.cli import main
from mdapp.scenario.fields import FIELDS
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.query import parse_query
from mdapp.views.catalogue import VIEWS
from scripts import keywords
from tests.support.server import ROOT

LINE = Scenario(model="crossing-1d", t_end=3)
CALLABLES = {name: each for name in mdapp.__all__ if inspect.isfunction(each := getattr(mdapp, name))} | {
    f"{kind.__name__}.{name}": each
    for kind in (Scenario, mdapp.Result, Packet, Swarm, ExactStates, Sweep)
    for name, each in inspect.getmembers(kind, inspect.isfunction)
    if not name.startswith("_") and not (inspect.getdoc(each) or "").startswith("Internal:")
}


@pytest.mark.parametrize("name", CALLABLES)
def test_a_docstring_has_just_the_arguments_and_the_result(name):
    text = inspect.getdoc(CALLABLES[name])
    signature = inspect.signature(CALLABLES[name])
    arguments = re.split("Returns|Raises", text.partition("Args:")[2])[0]
    described = re.findall(r"(?m)^    (\w+): ", arguments)
    assert described == [each for each in signature.parameters if each != "self"]
    assert ("Returns" in text) == (signature.return_annotation not in (None, "None"))


def test_scenarios_help_and_signature_follow_the_declarations():
    names, text = list(inspect.signature(Scenario).parameters), pydoc.plain(pydoc.render_doc(Scenario))
    assert set(names) == {*FIELDS, "parameters", "defaults"}
    assert all(f"    {name}: " in text for name in names)
    assert "**fields" not in text
    assert all(each.__doc__ for name, each in vars(Scenario).items() if isinstance(each, property))
    assert keywords.TARGET.read_text("utf-8") == keywords.declarations()
    assert (ROOT / "mdapp" / "py.typed").exists()


@pytest.mark.slow
def test_a_type_checker_finds_a_misspelt_field_and_a_wrong_type(tmp_path):
    lines = ["import mdapp", "mdapp.Scenario(x0=[1], step='auto').replace(mass=2)", "mdapp.Scenario(t_ned=1)"]
    (script := tmp_path / "use.py").write_text("\n".join([*lines, "mdapp.Scenario(mass='heavy')"]))
    found = subprocess.run(
        [sys.executable, "-m", "mypy", script], cwd=ROOT, capture_output=True, text=True
    ).stdout
    assert re.findall(r"use.py:(\d+): error", found) == ["3", "4"]


def test_a_figure_has_the_dashboards_curves(visitor):
    result = mdapp.simulate(LINE)
    drawn, panels = result.plot(), visitor.settle(parse_query(urlsplit(LINE.link()).query))["panels"]
    sent = [trace["y"] for panel in panels for trace in panel["traces"]]
    for ours, packed in zip(drawn.data, sent, strict=True):
        stored = np.frombuffer(base64.urlsafe_b64decode(packed["bdata"]), packed["dtype"])
        theirs = packed.get("low", 0) + packed.get("step", 1) * stored
        heights = [y for y in ours.y if y is not None]
        assert heights == pytest.approx(theirs, rel=1e-6, abs=packed.get("step", 0))
    mass = next(each for each in drawn.data if (each.name, each.xaxis) == ("Adaptive", "x2"))
    assert (mass.y.max(), drawn.layout.yaxis2.type) == (pytest.approx(result.summary()["max_mass"]), "log")


EVERY_RUNS_VIEWS = {
    "map",
    "mass",
    "pe",
    "energy",
    "average",
    "error",
    "levels",
    "gap",
    "position",
    "momentum",
    "energies",
    "phase",
}
SPECTRA = {"spectrum", "overtones"}
COUPLED = {"populations", "diabatic", "coupling"}
MIXING = COUPLED | {"coherence"}
SEVEN = {"coordinates": list("abcdefg"), "matrix": [["a^2 + b^2 + c^2 + d^2 + f^2 + g^2"]]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fields", "further_views"),
    [
        ({"t_end": 5, "method": "car-parrinello"}, MIXING | {"fictitious", "surfaces"}),
        ({"model": "h2", "t_end": 0.2}, {"orbitals", "bond"}),
        ({"model": "nai", "method": "surface-hopping"}, MIXING),
        (
            {"model": "retinal", "method": "born-oppenheimer", "state": 0, "basis": "adiabatic"},
            COUPLED | {"surfaces"},
        ),
        ({"potential": {"matrix": [["x^2", "0.1 i"], ["-0.1 i", "x^2 + x"]]}, "t_end": 1}, MIXING),
        ({"potential": SEVEN, "t_end": 1}, {"populations"}),
        ({"model": "crossing-1d", "step": 9}, MIXING),
    ],
    ids=["car-parrinello", "molecule", "hopping", "periodic", "complex", "seven coordinates", "stopped"],
)
def test_a_run_draws_the_views_of_its_kind_and_refuses_the_others(fields, further_views):
    result = mdapp.simulate(Scenario(**fields))
    assert result.plot(result).to_json()
    has_no_mass = fields.get("method") == "born-oppenheimer"
    for name in EVERY_RUNS_VIEWS | further_views:
        figure = result.plot(views=[name])
        if has_no_mass and name in ("mass", "pe"):
            assert "solves for the ground state" in figure.layout.annotations[1].text
        else:
            assert any(np.isfinite(np.array(trace.y, float)).any() for trace in figure.data), name
    for name in SPECTRA:  # A run that has no spectrum says why.
        figure = result.plot(views=[name])
        assert (
            figure.data or "spectrum" in figure.layout.annotations[1].text or "vibrate" in str(figure.layout)
        )
    for name in VIEWS.keys() - EVERY_RUNS_VIEWS - SPECTRA - further_views:
        with pytest.raises(ValueError, match=f"this run has no view '{name}'"):
            result.plot(views=[name])


@pytest.mark.slow
@pytest.mark.parametrize("model", ["tully-1", "ferretti-strong"])
def test_packets_and_swarms_draw_and_tabulate(model):
    scenario = Scenario(model=model)
    packet, swarm = mdapp.wave_packet(scenario), mdapp.swarm(scenario.replace(method="mash"), 300)
    curves = {each.name: each for each in packet.plot(swarm).data if each.xaxis == "x2"}
    for name, source in (("Exact", packet), ("MASH", swarm)):
        table = pd.DataFrame(source.to_dict())
        assert np.array_equal(curves[name].y, table[f"{scenario.basis}1"])
        assert "populations" in source._repr_html_()
    alone = {each.name: each for each in swarm.plot().data if each.xaxis == "x2"}
    assert "Exact" not in alone
    assert np.array_equal(alone["MASH"].y, curves["MASH"].y)
    with pytest.raises(ValueError, match="at most one packet"):
        packet.plot(packet)


def test_a_sweep_is_still_a_list_and_draws_and_tabulates():
    rows = mdapp.sweep(LINE, {"delta": [0.1, 0.2, 0.3], "mass_rule": ["uniform", "adaptive"]})
    assert json.loads(json.dumps(rows)) == rows == pickle.loads(pickle.dumps(rows))
    assert pd.DataFrame(rows)["delta"].tolist() == [0.1, 0.1, 0.2, 0.2, 0.3, 0.3]
    assert pd.DataFrame(rows.to_dict())["x.1"].tolist() == [row["x"][0] for row in rows]
    steps = {each.name: each.y for each in rows.plot("steps").data}
    assert steps["mass_rule = adaptive"] == pytest.approx([row["steps"] for row in rows[1::2]])
    grid = mdapp.sweep(LINE, {"delta": [0.1, 0.2, 0.3, 0.4], "epsilon": [0.02, 0.04, 0.08, 0.16]})
    assert grid.plot().data[0].z.shape == (4, 4)
    with pytest.raises(ValueError, match="did you mean 'final_pe'"):
        rows.plot("finalpe")


def test_a_sweep_of_hopping_runs_draws_their_mean():
    rows = mdapp.sweep(Scenario(model="tully-1", method="surface-hopping"), {"k": [20, 25]}, members=9)
    means = pd.DataFrame(rows.to_dict()).groupby("k")["adiabatic1"].mean()
    assert 0 < means[20] < 1
    assert rows.plot("adiabatic1").data[1].y == pytest.approx(means.to_numpy())


def test_runs_in_one_figure_are_named_by_what_differs_and_share_their_units():
    first, second = mdapp.simulate_many([LINE.replace(parameters={"delta": each}) for each in (0.1, 0.3)])
    names = " ".join(each.name or "" for each in first.plot(second).data)
    assert "δ = 0.1" in names
    assert "δ = 0.3" in names
    with pytest.raises(ValueError, match="different units"):
        first.plot(mdapp.simulate(Scenario(model="nai", t_end=1)))


def test_a_results_table_and_summary():
    result = mdapp.simulate(LINE.replace(step=9))
    assert np.array_equal(pd.DataFrame(result.to_dict())["x1"], result.x[:, 0])
    assert "<b>Warning:</b> Stopped" in result._repr_html_()
    assert "A sweep of 1 runs" in mdapp.sweep(LINE, {"delta": [0.1]})._repr_html_()


@pytest.mark.parametrize("model", ["conical-2d", "h4", "pyrazine-3"])
def test_a_link_opens_on_the_same_scenario(model):
    scenario = Scenario(model=model, t_end=2)
    link = urlsplit(scenario.link("https://example.org/md", "studies"))
    assert (link.path, scenario_of(parse_query(link.query))) == ("/md/studies", scenario)


def test_what_the_dashboard_cannot_show_has_no_link():
    with pytest.raises(ValueError, match="takes real matrices"):
        Scenario(potential={"matrix": [["x", "i"], ["-i", 0]]}).link()


@pytest.mark.slow
def test_the_dashboard_serves_a_frame_for_notebooks():
    shown = mdapp.dashboard(LINE)
    assert urlsplit(shown.url).netloc == urlsplit(mdapp.dashboard(page="compare").url).netloc
    assert shown._repr_html_().startswith('<iframe src="http://127.0.0.1:')
    headers = requests.get(shown.url, timeout=30).headers
    assert "frame-ancestors 'self' http://localhost:*" in headers["Content-Security-Policy"]
    assert "X-Frame-Options" not in headers


def test_a_command_writes_its_series_and_a_figure_that_needs_no_network(tmp_path, capsys):
    series, page = tmp_path / "run.csv", tmp_path / "run.html"
    assert (
        main(
            ["run", "--model", "crossing-1d", "--t-end", "3", "--series", str(series), "--figure", str(page)]
        )
        == 0
    )
    assert pd.read_csv(series, skiprows=1)["x1"].to_numpy() == pytest.approx(mdapp.simulate(LINE).x[:, 0])
    assert "<script src=" not in page.read_text("utf-8")[:2000]
    assert page.stat().st_size > 1e6
    for flag, name in (("--series", "run.txt"), ("--figure", "missing/run.html")):
        capsys.readouterr()
        assert main(["run", flag, str(tmp_path / name)]) == 2
        assert capsys.readouterr().out == ""


def test_each_line_of_a_sweep_file_names_its_scenario(tmp_path):
    mdapp.sweep(LINE, {"delta": [0.1, 0.2]}, output=(path := tmp_path / "sweep.jsonl"))
    named = {Scenario(**json.loads(line)["scenario"]) for line in path.read_text().splitlines()[1:]}
    assert named == {LINE.replace(parameters={"delta": delta}) for delta in (0.1, 0.2)}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('# Größe der Lücke\n[potential]\nmatrix = [["x^2"]]', "cp1252"),
        ('# щель\n[potential]\nmatrix = [["x^2"]]', "cp1251"),
        ('# 能隙\n[potential]\nmatrix = [["x^2"]]', "gbk"),
        ('# é\n[potential]\nmatrix = [["2·x² – 1"]]', "cp1252"),
        ('{"potential": {"matrix": [["δ x^2"]]}, "parameters": {"δ": 2}}', "cp1253"),
    ],
)
def test_a_legacy_encoding_opens_where_the_reading_is_not_in_doubt(tmp_path, text, encoding):
    (old := tmp_path / "old").write_bytes(text.encode(encoding))
    (new := tmp_path / "new").write_text(text, "utf-8")
    assert mdapp.load_scenario(old) == mdapp.load_scenario(new)


@pytest.mark.slow
def test_the_tutorial_runs_and_shows_what_it_says():
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", 4)
    claims = """
assert adaptive.summary()["final_pe"] < uniform.summary()["final_pe"] / 100
assert max(row["final_pe"] for row in rows[1::2]) < 0.001 < 0.1 < rows[0]["final_pe"]
assert path.warnings == [] and 0.15 < packet.populations()[-1, 0] < 0.85
assert all(abs(each.populations()[-1] - packet.populations()[-1]).max() < 0.06
           for each in (mean_field, hopping))
assert mean_field.x[-1].std() < packet.std_x[-1, 0] / 1.5
assert abs(hopping.x[-1].std() / packet.std_x[-1, 0] - 1) < 0.2
assert not exact.warnings and 0.5 < exact.populations()[-1, 0] < 0.85
assert abs(hops.populations()[-1] - exact.populations()[-1]).max() < 0.1
"""
    notebook.cells.append(nbformat.v4.new_code_cell(claims))
    nbclient.NotebookClient(notebook, timeout=300).execute()
    kinds = [
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for kind in output.get("data", {})
    ]
    assert kinds.count("application/vnd.plotly.v1+json") == 7
