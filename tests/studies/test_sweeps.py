import json
import threading

import numpy as np
import pytest

import mdapp
from mdapp import Scenario, simulate
from mdapp.analysis.chaos import is_chaotic
from mdapp.execution import cost, executors
from mdapp.inputs.errors import Code, InputError
from mdapp.studies.ensembles import grouped, member
from mdapp.studies.overview import overview
from tests.support.server import free_port, wait_until

LINE = Scenario(model="crossing-1d")


def timeless(rows):
    return [{**row, "seconds": None} for row in rows]


def test_a_sweep_gives_each_run_as_it_would_be_alone():
    rows = mdapp.sweep(
        LINE, {"delta": [0.1, 0.2], "epsilon": np.array([0.03, 0.06]), "x0.1": [-3]}, members=2
    )
    assert [(row["delta"], row["epsilon"], row["member"]) for row in rows[:3]] == [
        (0.1, 0.03, 0),
        (0.1, 0.03, 1),
        (0.1, 0.06, 0),
    ]
    assert len({row["mean_pe"] for row in rows}) == 8
    for row in rows:
        assert simulate(Scenario(**row["scenario"])).summary()["mean_pe"] == row["mean_pe"]
        assert row["scenario"]["x0"] == pytest.approx([-3], abs=1e-3)


@pytest.mark.parametrize(
    ("scenario", "vary", "message"),
    [
        (LINE, {"detla": [1]}, "did you mean 'delta'"),
        (LINE, {"delta": [-1]}, "delta: must be"),
        (LINE.replace(mass=100), {"epsilon": [0.1]}, "epsilon has no effect"),
        (LINE, {"energy": [1, 2], "p0.1": [1, 2]}, "energy has no effect beside p0.1"),
        (LINE, {"seed": [1, 2]}, "seed has no effect"),
        # The scenario keeps these two for packets and swarms, but no single run reads them.
        (LINE.replace(method="born-oppenheimer"), {"mass": [10, 100]}, "mass has no effect on born-opp"),
        (LINE.replace(mass_rule="adaptive"), {"mass": [10, 100]}, "with the adaptive mass rule"),
        (Scenario(model="tully-simple", energy=0.1), {"k": [5, 9]}, "k has no effect"),
        (Scenario(model="h2"), {"integrator": ["verlet", "exponential"]}, "verlet has no effect"),
        (LINE, {"delta": range(100), "gamma": [4] * 100, "energy": range(100)}, "1000000 runs"),
    ],
)
def test_sweeps_that_make_no_sense_are_refused(scenario, vary, message):
    with pytest.raises(ValueError, match=message):
        mdapp.sweep(scenario, vary)


def test_a_refusal_has_a_code_and_names_the_variable():
    with pytest.raises(InputError) as caught:
        mdapp.sweep(LINE, {"delta": [0.1], "seed": [1]})
    assert (caught.value.field, caught.value.code, caught.value.part) == ("vary", Code.CONFLICT, ("seed",))


def test_the_seed_places_the_members_and_their_rows_keep_it():
    rows = mdapp.sweep(LINE, {"seed": [5, 9]}, members=2)
    assert [row["scenario"]["seed"] for row in rows] == [5, 6, 9, 10]
    assert rows[0]["x"] == rows[2]["x"]
    assert rows[1]["x"] != rows[3]["x"]


def test_a_rows_scenario_is_its_point_for_a_swarm_too():
    scenario = Scenario(model="tully-1", method="mash", t_end=100, seed=3)
    (row,) = mdapp.sweep(scenario, {"k": [15]})
    from_row = Scenario(**json.loads(json.dumps(row["scenario"])))
    point = scenario.replace(parameters={"k": 15})
    assert from_row == point
    assert mdapp.swarm(from_row, 8).step == mdapp.swarm(point, 8).step


def test_a_row_has_the_step_that_the_check_chose():
    (row,) = mdapp.sweep(LINE.replace(step="auto", t_end=2), {"delta": [0.1]})
    assert row["scenario"]["step"] == row["check"]["step"]
    assert simulate(Scenario(**row["scenario"])).summary()["x"] == row["x"]


def test_a_scenario_from_a_file_is_swept_as_the_one_that_wrote_it():
    """Its default step follows the mass, although the file has a number for it."""
    scenario = LINE.replace(integrator="exponential", mass=10, t_end=2)
    vary = {"mass": [10, 1e6]}
    rows = mdapp.sweep(Scenario(**scenario.to_dict()), vary)
    assert timeless(rows) == timeless(mdapp.sweep(scenario, vary))
    assert rows[0]["scenario"]["step"] != rows[1]["scenario"]["step"]


def test_stopped_runs_are_counted_and_never_averaged_in():
    rows = mdapp.sweep(LINE, {"delta": [0, 0.1]})
    (group,) = grouped(rows, [])
    assert (group.stopped, group.median("mean_pe")) == (1, rows[1]["mean_pe"])
    assert overview(rows, ["delta"])[1][0][-1] == "0 completed, 1 stopped early (runaway)"


def test_members_keep_the_energy_even_from_a_turning_point():
    assert member(Scenario(), 3).energy == 2
    resting = LINE.replace(energy=LINE.replace(p0=[0]).energy)
    assert [member(resting, k).energy for k in range(8)] == pytest.approx([resting.energy] * 8, abs=2e-3)


def test_chaos_is_measured():
    assert is_chaotic(Scenario())
    assert not is_chaotic(Scenario(t_end=5))
    assert not is_chaotic(Scenario(parameters={"beta": 0, "a1": 20}))


@pytest.mark.parametrize(
    "scenario", [LINE.replace(t_end=100), Scenario(t_end=300), LINE.replace(mass=100)], ids=repr
)
def test_the_estimate_of_steps_is_near(scenario):
    assert cost.expected_steps(scenario) == pytest.approx(simulate(scenario).summary()["steps"], rel=0.2)


@pytest.mark.parametrize(
    ("rule", "name", "cheaper"), [("adaptive", "epsilon", 1.1), ("uniform", "mass", 1 / 1.21)]
)
def test_cheapest(rule, name, cheaper):
    found = mdapp.cheapest(LINE.replace(mass_rule=rule), 1e-4)
    assert simulate(found).summary()["mean_pe"] <= 1e-4
    assert simulate(found.replace(**{name: cheaper * getattr(found, name)})).summary()["mean_pe"] > 1e-4


def test_the_cheapest_run_passes_the_check():
    found = mdapp.cheapest(
        LINE.replace(integrator="exponential", epsilon=0.001, parameters={"delta": 0.5}), 0.01
    )
    result = simulate(found, check=True)
    assert (result.warnings, result.check["passed"]) == ([], True)
    assert simulate(found.replace(step=0.002)).summary()["mean_pe"] == pytest.approx(
        result.summary()["mean_pe"], rel=0.1
    )


def test_the_cheapest_run_keeps_what_only_other_solvers_read_and_is_the_same_from_a_file():
    scenario = LINE.replace(integrator="exponential", mass_rule="adaptive", mass=77, seed=4, widths=[0.3])
    found = mdapp.cheapest(scenario, 0.01)
    assert (found.is_adaptive, found.mass, found.seed, found.widths) == (True, 77, 4, (0.3,))
    assert mdapp.cheapest(Scenario(**scenario.to_dict()), 0.01) == found


def test_a_sweep_file_serves_scenarios_that_give_the_same_runs(tmp_path):
    path = tmp_path / "sweep.jsonl"
    mdapp.sweep(LINE, {"delta": [0.1, 0.2]}, output=path)
    before = path.read_text()
    rows = mdapp.sweep(LINE.replace(seed=4, step=LINE.step), {"delta": [0.1, 0.2]}, output=path)
    assert path.read_text() == before
    assert rows[0]["scenario"]["seed"] == 4


def test_an_interrupted_sweep_resumes_without_redoing_anything(tmp_path, monkeypatch):
    path, vary = tmp_path / "sweep.jsonl", {"delta": [0.1, 0.2, 0.3, 0.4]}
    whole = mdapp.sweep(LINE, vary, output=path)
    path.write_text("\n".join(path.read_text().splitlines()[:4])[:-40])  # two whole runs, and most of a third
    made, run_batch = [], executors.run_batch
    monkeypatch.setattr(
        executors,
        "run_batch",
        lambda scenarios, *rest, **more: (made.extend(scenarios), run_batch(scenarios, *rest, **more)),
    )
    assert timeless(mdapp.sweep(LINE, vary, output=path)) == timeless(whole)
    assert len(made) == 2
    mdapp.sweep(LINE, vary, output=path)
    assert len(made) == 2


def test_another_file_is_never_overwritten(tmp_path):
    (path := tmp_path / "thesis.tex").write_text("years of work")
    with pytest.raises(ValueError, match="not a sweep file"):
        mdapp.sweep(LINE, {"delta": [0.1]}, output=path)
    assert path.read_text() == "years of work"


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_and_survives_a_killed_worker(tmp_path):
    import psutil

    distributed = pytest.importorskip("distributed")

    scenario, vary, path = Scenario(t_end=1000), {"a1": np.linspace(2.2, 3, 12)}, tmp_path / "sweep.jsonl"
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        victim, killed = psutil.Process(cluster.workers[0].pid), []

        def kill_in_mid_sweep():
            wait_until(lambda: path.read_text().count("\n") > 1, 120)
            victim.kill()
            killed.append(path.read_text().count("\n") - 1)

        (killer := threading.Thread(target=kill_in_mid_sweep)).start()
        rows = mdapp.sweep(scenario, vary, members=6, scheduler=cluster.scheduler_address, output=path)
        killer.join()
    assert killed[0] < len(rows)
    assert timeless(rows) == timeless(mdapp.sweep(scenario, vary, members=6))


@pytest.mark.parametrize(
    ("address", "message"), [("tcp://127.0.0.1:{}", "no Dask scheduler answers"), ("what", "not an address")]
)
@pytest.mark.slow
def test_an_unreachable_scheduler_is_a_clear_error(address, message):
    pytest.importorskip("distributed")
    with pytest.raises(ValueError, match=message):
        mdapp.sweep(LINE, {"delta": [0.1]}, scheduler=address.format(free_port()))
