"""What users stored with a release, and programs written against it, keep working."""

import csv
import io
import json
import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import mdapp
from mdapp.cli import main
from tests.release import record
from tests.support.server import Visitor

RELEASE = Path(__file__).with_name("v1")


def recorded(name):
    return json.loads((RELEASE / name).read_text("utf-8"))


def assert_holds(now, then):
    """All that was there still is. Numbers may round differently on another processor."""
    if isinstance(then, dict):
        assert then.keys() <= now.keys()
        for key in then.keys() - {"seconds", "mdapp"}:
            assert_holds(now[key], then[key])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-6, abs=1e-10) if isinstance(then, float) else then)


def assert_callable_as_before(now, then):
    assert [each for each in now if each in then] == then
    added = [each for each in now if each not in then]
    assert all(kind.startswith(("KEYWORD", "VAR")) and default != "required" for _, kind, default in added)


@pytest.fixture
def own_molecule(monkeypatch):
    monkeypatch.setenv("MDAPP_MOLECULE_DIR", str(RELEASE / "molecules"))


def test_names_signatures_flags_routes_and_settings_remain(app):
    now, then = record.interface(app), recorded("interface.json")
    for listing in ("names", "summary", "routes", "status", "settings"):
        assert set(then[listing]) <= set(now[listing])
    for command, flags in then["flags"].items():
        assert set(flags) <= set(now["flags"][command])
    for name, parameters in then["functions"].items():
        assert_callable_as_before(now["functions"][name], parameters)
    for name, members in then["classes"].items():
        for member, parameters in members.items():
            assert_callable_as_before(now["classes"][name][member] or [], parameters or [])


@pytest.mark.usefixtures("own_molecule")
@pytest.mark.parametrize("name", recorded("summaries.json"))
def test_a_scenario_file_gives_the_same_run(name):
    scenario = mdapp.load_scenario(RELEASE / "scenarios" / name)
    assert_holds(mdapp.simulate(scenario).summary(), recorded("summaries.json")[name])
    if name.endswith(".json"):
        assert {"version": 1, **scenario.to_dict()} == recorded(f"scenarios/{name}")


@pytest.mark.parametrize("then", recorded("links.json"), ids=lambda each: each["link"][:50])
def test_a_link_opens_whole_on_the_same_scenario(app, then):
    page, _, query = then["link"].partition("?")
    state = dict(record.parse_qsl(query))
    assert Visitor(client=app.test_client()).ask(state, page=page, arriving=True)["state"] == state
    now = record.link_record(app.test_client(), then["link"])
    assert set(then["panels"]) <= set(now["panels"])
    assert_holds(now.get("scenario"), then.get("scenario"))


def test_a_lesson_file_keeps_its_text_buttons_and_answer(make_app):
    visitor = Visitor(client=make_app(lessons=str(RELEASE / "lessons")).test_client())
    shown = json.dumps(visitor.settle({"lesson": "gap"}), ensure_ascii=False)
    links = re.findall(r"\]\((.*)\)", record.LESSON)
    for part in ("Größe der Lücke", "as the gap closes", "Try it", "And the formula", "rises", *links):
        assert part in shown


def test_series_exports_keep_their_columns_and_values(app):
    def parts(data):
        head, *lines = data.decode().splitlines()
        rows = [{k: v if k == "run" else float(v) for k, v in row.items()} for row in csv.DictReader(lines)]
        return {"about": json.loads(head[1:]), "rows": rows}

    def exported(name):
        now = record.download(app.test_client(), name, record.EXPORTS[name])
        return now, (RELEASE / "exports" / name).read_bytes()

    assert_holds(*map(parts, exported("series.csv")))
    now, then = (dict(np.load(io.BytesIO(data))) for data in exported("series.npz"))
    assert_holds(json.loads(str(now["about"])), json.loads(str(then.pop("about"))))
    for name, array in then.items():
        np.testing.assert_allclose(now[name], array, rtol=1e-6, atol=1e-10, err_msg=name)


def test_a_study_export_keeps_its_columns_and_its_runs_open(app, tmp_path):
    data = record.download(app.test_client(), "study.csv", record.EXPORTS["study.csv"])
    then = list(csv.DictReader((RELEASE / "exports" / "study.csv").read_text("utf-8").splitlines()))
    for new, old in zip(csv.DictReader(data.decode().splitlines()), then, strict=True):
        assert old.keys() <= new.keys()
        (path := tmp_path / "run.json").write_text(old["scenario"])
        again = mdapp.simulate(mdapp.load_scenario(path)).summary()
        assert_holds([again["mean_pe"], float(new["mean_pe"])], [float(old["mean_pe"])] * 2)


def test_a_copied_script_runs():
    assert runpy.run_path(str(RELEASE / "exports" / "script.txt"))["result"].status == "completed"


def test_a_sweep_file_resumes_without_making_its_runs_again(tmp_path, capsys):
    path = shutil.copy(RELEASE / "sweep.jsonl", tmp_path)
    assert main(["sweep", *record.SWEEP, "--output", str(path), "--json"]) == 0
    assert_holds(json.loads(capsys.readouterr().out), recorded("sweep-rows.json"))
    assert Path(path).read_text() == (RELEASE / "sweep.jsonl").read_text()
