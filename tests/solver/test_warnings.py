"""A run is right, or says that it may not be: default steps, warnings, and the check by a finer step."""

import json

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mdapp
from mdapp import Scenario, simulate, simulate_many, swarm
from mdapp.cautions import Doubt
from mdapp.cli import main
from tests.support import oracle, random_problems

LINE = Scenario(model="crossing-1d")
CP = {"method": "car-parrinello"}


def typed(matrix, coordinates="x", **fields):
    return Scenario(potential={"coordinates": coordinates, "matrix": matrix}, **fields)


def wells(scale=1.0, constant=0.0, **fields):
    """The same physics whatever the scale and the constant."""
    diagonal = [f"{scale} (x {sign} 1)^2/2 + {constant}" for sign in "+-"]
    matrix = [[diagonal[0], 0.2 * scale], [0.2 * scale, diagonal[1]]]
    mass = 900 if fields.get("method") == "car-parrinello" else 900 / scale
    return typed(matrix, x0=[-2.5], p0=[1.5 * scale**0.5], mass=mass, t_end=6 / scale**0.5, **fields)


def advised(result):
    return simulate(result.scenario.replace(**result.cautions[0].changes))


def test_the_default_step_suits_the_whole_region_and_not_only_the_start():
    summary = simulate(LINE.replace(x0=[-1], integrator="exponential", epsilon=0.01)).summary()
    assert summary["mean_pe"] == pytest.approx(2.19e-4, rel=0.05)
    assert summary["x"] == pytest.approx([-2.178], abs=0.005)
    assert summary["warnings"] == []


def test_the_default_step_suits_a_steep_potential():
    scenario = typed([["5(x+1)^2", 1], [1, "5(x-1)^2"]], x0=[-2.5], energy=20, t_end=2, mass=200)
    expected = oracle.solve(
        lambda x: np.array([[5 * (x[0] + 1) ** 2, 1], [1, 5 * (x[0] - 1) ** 2]]), scenario, 1e-7
    )
    assert not random_problems.is_wrong(simulate(scenario).summary(), expected["x"], expected["final_pe"])
    assert simulate(scenario.replace(mass=None, t_end=10)).summary()["energy_drift"] < 0.01


@pytest.mark.slow
@given(
    power=st.integers(-3, 3),
    constant=st.sampled_from([0, 7, -100]),
    way=st.sampled_from([way for _, way in random_problems.WAYS]),
)
def test_neither_the_unit_of_energy_nor_a_constant_decides_the_answer(power, constant, way):
    right = simulate(wells(**way | {"formulation": "translated"}, step=0.001)).summary()
    summary = simulate(wells(10.0**power, constant * 10.0**power, **way)).summary()
    assert summary["status"] == "completed"
    assert not random_problems.is_wrong(summary, np.array(right["x"]), right["final_pe"])


def test_the_default_step_follows_a_gap_that_grows_along_an_open_path():
    scenario = typed(
        [["x", 0.3], [0.3, "-x"]], x0=[-0.1], p0=[1], mass=100, integrator="exponential", t_end=12
    )
    result = simulate(scenario)
    assert scenario.step * result.series("true_gap").max() < np.pi
    assert result.pe[-1] == pytest.approx(simulate(scenario.replace(step=0.001)).pe[-1], abs=1e-3)


def test_the_papers_scheme_keeps_its_step_on_the_papers_models_and_a_given_step_is_obeyed():
    for fields in ({}, CP, {"method": "born-oppenheimer"}, {"energy": 500}, {"formulation": "standard"}):
        assert Scenario(**fields).step == LINE.replace(**fields).step == 0.032
    assert simulate(wells(1000, step=0.032)).scenario.step == 0.032


@pytest.mark.parametrize("model", mdapp.models.catalogue())
def test_no_built_in_model_opens_with_a_warning(model):
    assert simulate(Scenario(model=model, t_end=min(Scenario(model=model).t_end, 50))).warnings == []


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (LINE.replace(x0=[-1], integrator="exponential", epsilon=0.01, step=1), "resonance"),
        (wells(10, step=0.032), "resonance"),
        (LINE.replace(method="born-oppenheimer", step=6), "drifts"),
        (LINE.replace(**CP, mass=30, t_end=50), "heat up"),
        (wells(1000, step=0.032), "unstable"),
        (
            typed([["exp(-(x/2e-4)^2)", 0], [0, 2]], x0=[-1], p0=[1], mass=1600, t_end=3, step=0.032),
            "changes within",
        ),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_warning_names_the_cause_and_its_advice_ends_it(scenario, words):
    result = simulate(scenario)
    assert words in result.warnings[0]
    assert "Try" in result.warnings[0]
    assert result.summary()["warnings"] == result.warnings
    assert advised(result).warnings == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "barrier",
    [
        "0.3(1 + sign(x))",
        "0.3(1 + tanh((x - 0.123)/1e-6))",
        "exp(-((x - 0.3217)/3e-5)^2)",
        "exp(-1e9 (x^2 - 0.5 x + 0.0625))",
        "1/(1 + ((x + 0.4)/1e-5)^2)",
        "max(0, 1 - 1e5 abs(x - 0.77))",
    ],
)
@pytest.mark.parametrize("coordinates", ["x", "x, y"])
def test_a_thin_barrier_reflects_or_is_warned_of(barrier, coordinates):
    d = len(coordinates.split())
    result = simulate(
        typed([[barrier, 0], [0, 2]], coordinates, x0=[-1, 0][:d], p0=[1, 0.1][:d], mass=1600, t_end=3)
    )
    assert result.p[-1, 0] == pytest.approx(-1, abs=0.02) or "The potential" in result.warnings[0]


def test_a_wall_that_the_path_never_meets_is_no_cause_for_a_warning():
    assert (
        simulate(typed([["0.3(1 + sign(x))", 0], [0, 2]], x0=[-1], p0=[-1], mass=1600, t_end=3)).warnings
        == []
    )


@pytest.mark.parametrize(
    ("scenario", "where"),
    [
        (Scenario(model="three-state", parameters={"delta": 0}, restart_tolerance=0.01), "-1"),
        (LINE.replace(parameters={"delta": 0}, mass=1600), "0"),
        (LINE.replace(parameters={"delta": 0}, method="born-oppenheimer"), "0"),
        (
            typed([["x^2 + x", "y"], ["y", "x^2 - x"]], "x, y", x0=[-1, 0], p0=[2, 0], mass=400, t_end=2),
            "(0, 0)",
        ),
    ],
)
def test_a_true_crossing_is_named(scenario, where):
    assert f"levels cross near X = {where} " in " ".join(simulate(scenario).warnings)


@pytest.mark.parametrize("rule", ["uniform", "adaptive"])
@pytest.mark.parametrize("way", [{}, CP, {"integrator": "exponential"}], ids=str)
@pytest.mark.parametrize(
    "matrix",
    [
        [["x^2/2", 0], [0, "x^2/2"]],
        [["x^2/2", 0], [0, "4.5 (x/3)^2"]],
        [["x^2/2", 0, 0], [0, "x^2/2", 0], [0, 0, "x^2/2"]],
        [["x^2/2 + 1", 1, 1], [1, "x^2/2 + 1", 1], [1, 1, "x^2/2 + 1"]],
    ],
    ids=["two", "two but for round-off", "three", "two of three"],
)
def test_a_state_in_a_degenerate_lowest_level_is_not_excited(matrix, way, rule):
    result = simulate(typed(matrix, mass_rule=rule, t_end=2, **way))
    assert (result.status, result.warnings) == ("completed", [])
    assert result.summary()["max_pe"] < 1e-20
    assert result.x[-1, 0] == pytest.approx(-2 * np.cos(2) + 2**0.5 * np.sin(2), abs=1e-3)


@pytest.mark.parametrize("third", [False, True])
def test_a_start_on_an_intersection_is_warned_of(third):
    cone = [["x^2 + y^2 + x", "y", 0], ["y", "x^2 + y^2 - x", 0], [0, 0, 9]]
    matrix = cone if third else [row[:2] for row in cone[:2]]
    assert (
        "degenerate at the start" in simulate(typed(matrix, "x, y", x0=[0, 0], mass=400, t_end=1)).warnings[0]
    )


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(model="tully-simple", t_end=300),
        typed([["x", 0.3], [0.3, "-x"]], mass=100, t_end=12),
        typed([["exp(-x^2 - y^2)", 0], [0, 2]], "x, y", p0=[1, 0], mass=100, t_end=80),
    ],
)
def test_the_densitys_box_holds_a_path_that_escapes(scenario):
    result = simulate(scenario)
    assert ((result.box[:, 0] < result.x) & (result.x < result.box[:, 1])).all()


@pytest.mark.parametrize(
    ("scenario", "code", "place"),
    [
        (LINE.replace(max_steps=50), Doubt.STOPPED, "max_steps"),
        (LINE.replace(mass=400, step=3), Doubt.STOPPED, "step"),
        (typed([["sqrt(x)", 0], [0, 9]], x0=[1], p0=[-2], t_end=5), Doubt.STOPPED, "energy"),
        (LINE.replace(method="born-oppenheimer", step=12), Doubt.DRIFT, "step"),
        (LINE.replace(parameters={"delta": 0}, mass=400), Doubt.CROSSING, "parameters"),
        (LINE.replace(parameters={"delta": 0}, mass=400, x0=[0]), Doubt.DEGENERATE_START, "x0"),
        (Scenario(model="nai", mass=19.5, t_end=0.01), Doubt.MASS_FOR_MASSES, "mass"),
    ],
)
def test_a_caution_has_a_code_and_the_field_to_change(scenario, code, place):
    (caution,) = (each for each in simulate(scenario).cautions if each.code is code)
    assert caution.place == place
    assert set(caution.changes) <= {place}


def test_no_maximum_is_minus_zero():
    assert "-0.0" not in json.dumps(simulate(LINE.replace(t_end=0.1)).summary()["max_fictitious_energy"])


def test_only_the_check_finds_a_wrong_phase_and_auto_mends_it():
    scenario = LINE.replace(mass=20_000)
    plain, checked = simulate(scenario), simulate(scenario, check=True)
    assert (plain.warnings, "check" in plain.summary()) == ([], False)
    assert np.array_equal(plain.records, checked.records)
    check = checked.summary()["check"]
    assert not check["passed"]
    assert check["final_pe"] == pytest.approx(0.295 - plain.pe[-1], abs=0.01)
    assert check["averages"].keys() == plain.averages().keys()
    assert "Try step" in checked.warnings[0]
    mended = simulate(scenario.replace(step="auto"))
    assert mended.pe[-1] == pytest.approx(0.295, abs=0.03)
    assert (mended.warnings, mended.check["passed"]) == ([], True)
    assert np.array_equal(simulate(mended.scenario).records, mended.records)


def test_auto_works_in_files_batches_and_sweeps():
    scenario = LINE.replace(mass=20_000, step="Auto")
    assert Scenario(**scenario.to_dict()) == scenario != scenario.replace(step=None)
    alone = simulate(scenario)
    batch = simulate_many([LINE, scenario, scenario], samples=10)
    assert [result.scenario.step for result in batch] == [0.032, *[alone.scenario.step] * 2]
    (row,) = mdapp.sweep(LINE.replace(step="auto"), {"mass": [20_000]})
    assert (row["final_pe"], row["scenario"]["step"]) == (alone.pe[-1], alone.scenario.step)


def test_auto_ends_an_instability():
    result = simulate(LINE.replace(energy=3000, mass=400, t_end=1, step="auto"))
    assert simulate(result.scenario.replace(step=None)).status == "unstable"
    assert (result.status, result.warnings) == ("completed", [])


@pytest.mark.slow
@pytest.mark.parametrize("way", [{}, {"method": "born-oppenheimer"}], ids=str)
def test_a_chaotic_run_gets_a_time_to_trust_and_no_warning(way):
    scenario = Scenario(t_end=500, **way)
    result = simulate(scenario, check=True)
    until = result.check["trusted_until"]
    assert (result.warnings, result.check["chaotic"]) == ([], True)
    assert "chaotic" in result.message
    assert 5 < until < 200
    ends = [simulate(scenario.replace(t_end=until, step=step)).x[-1] for step in (0.032, 0.002)]
    assert np.linalg.norm(np.subtract(*ends)) < 0.2
    assert simulate(scenario.replace(step="auto")).scenario.step == 0.032


def test_the_check_serves_the_kinetic_energy_rule_and_runs_that_stop():
    assert simulate(LINE.replace(**CP, mass_rule="kinetic-energy", t_end=2), check=True).check["x"] < 0.01
    for stopping in (LINE.replace(parameters={"delta": 0}), LINE.replace(step=9), LINE.replace(max_steps=50)):
        summary = json.loads(json.dumps(simulate(stopping, check=True).summary(), allow_nan=False))
        assert summary["warnings"]
        assert not summary["check"]["passed"]


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(0, 500).map(random_problems.problem).filter(lambda each: each.scenario.fewest_steps < 3e4))
def test_a_checked_run_is_right_or_warned_of(problem):
    expected = random_problems.answer(problem)
    assume(expected)
    summary = simulate(problem.scenario, check=True).summary()
    assert summary["warnings"] or not random_problems.is_wrong(summary, *expected)


def test_warnings_go_to_stderr_and_leave_the_json_whole(capsys):
    assert main(["run", "--model", "crossing-1d", "--mass", "20000", "--check", "--json"]) == 0
    printed = capsys.readouterr()
    assert f"warning: {json.loads(printed.out)['warnings'][0]}" in printed.err
    assert main(["sweep", "--model", "crossing-1d", "--mass", "400", "--vary", "delta=0,1", "--csv"]) == 0
    printed = capsys.readouterr()
    assert "delta = 0: The two lowest levels cross" in printed.err
    assert printed.out.count("levels cross") == 1


def test_a_scattering_model_runs_at_its_physical_mass(capsys):
    assert main(["run", "--model", "tully-simple", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["final_pe"] == pytest.approx(0.4994, abs=1e-3)
    assert Scenario(model="tully-simple", epsilon=0.1).is_adaptive


def test_a_level_that_soars_where_the_run_never_goes_does_not_make_it_take_minutes():
    matrix = [["0.1 exp(-(x - 4))", "0.003 exp(-(x - 5)^2)"], ["0.003 exp(-(x - 5)^2)", "0.01 x - 0.015"]]
    scenario = typed(matrix, masses=[12000], x0=[4], basis="diabatic", t_end=3500)
    assert scenario.fewest_steps < 1e7
    assert simulate(scenario.replace(step=0.03), check=True).warnings == []
    assert swarm(scenario.replace(widths=[0.1]), 100).steps < 1e7
