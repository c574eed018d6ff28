"""Packets, swarms and exact states are advanced, stopped, kept and saved in one way."""

import csv
import json
import pickle
import threading
from contextlib import contextmanager

import numpy as np
import pytest

import mdapp
from mdapp import Scenario
from mdapp.cautions import Doubt
from mdapp.computation import finish
from mdapp.inputs.errors import Code, InputError
from mdapp.quantum.packets.run import PacketRun
from mdapp.quantum.states.run import StatesRun, finish_states
from mdapp.service.entry import Entry
from mdapp.swarms.run import SwarmRun

LAB = {"energy": "eV", "length": "angstrom", "mass": "amu", "time": "fs"}
WELL = Scenario(potential={"matrix": [["10 x^2"]]}, units=LAB, masses=1, x0=[0.2], t_end=5)
PLANE = Scenario(potential={"coordinates": ["x", "y"], "matrix": [["x^2/2 + y^2"]]}, x0=[0, 0], energy=1)
SOLVERS = {
    "packet": lambda **options: mdapp.wave_packet(WELL, **options),
    "swarm": lambda **options: mdapp.swarm(WELL, 600, **options),
    "states": lambda **options: mdapp.exact_states(WELL, WELL.mass, **options),
}
RUNS = {
    "packet": lambda: PacketRun(WELL),
    "swarm": lambda: SwarmRun(WELL, 600),
    "states": lambda: StatesRun(WELL, WELL.mass),
}
every_kind = pytest.mark.parametrize("kind", SOLVERS)


class GivingUp(Exception):
    pass


def give_up(share):
    raise GivingUp


def numbers(result):
    arrays = result.to_dict() | result.further_arrays()
    return result.summary() | {"seconds": 0} | {name: array.tolist() for name, array in arrays.items()}


def through_the_cache(result):
    stored = Entry.from_bytes("key", Entry.of(result.stored()).to_bytes("key")).value()
    return type(result).from_stored(result.scenario, stored)


@every_kind
def test_the_one_loop_gives_what_the_public_function_does(kind):
    run = RUNS[kind]()
    assert not run.done
    with pytest.raises(RuntimeError, match="not done"):
        run.result()
    assert numbers(finish(run)) == numbers(SOLVERS[kind]())


@every_kind
def test_progress_rises_to_one_and_may_give_up(kind):
    shares = []
    SOLVERS[kind](progress=shares.append)
    assert shares == sorted(shares)
    assert shares[0] >= 0
    assert shares[-1] == 1
    with pytest.raises(GivingUp):
        SOLVERS[kind](progress=give_up)
    assert not any(thread.name.startswith("mdapp-swarm") for thread in threading.enumerate())


@pytest.mark.parametrize(
    ("kind", "public", "units"),
    [
        ("packet", mdapp.Packet, {"t": "fs", "mean_x1": "Å", "std_x1": "Å", "adiabatic0": ""}),
        ("swarm", mdapp.Swarm, {"t": "fs", "diabatic0": "", "diabatic0_stderr": ""}),
        ("states", mdapp.ExactStates, {"energy": "eV", "lower_share": ""}),
    ],
)
def test_a_result_has_a_summary_and_a_table_with_units(kind, public, units):
    result = SOLVERS[kind]()
    assert type(result) is public
    assert result.scenario is WELL
    assert result.seconds > 0
    assert json.loads(json.dumps(result.summary())) == result.summary()
    columns, quantities = result.to_dict(), result.quantities()
    assert list(quantities) == list(columns)
    assert {name: quantities[name].unit for name in units} == units
    assert len({values.shape for values in columns.values()}) == 1
    assert not columns.keys() & result.further_arrays().keys()


@every_kind
def test_a_result_is_drawn_shown_and_saved(kind, tmp_path):
    result = SOLVERS[kind]()
    assert result.plot().data
    assert "<table>" in result._repr_html_()
    result.save(tmp_path / "result.csv")
    rows = list(csv.DictReader((tmp_path / "result.csv").read_text("utf-8").splitlines()[1:]))
    for name, values in result.to_dict().items():
        assert [float(row[name]) for row in rows] == values.tolist()


@every_kind
def test_a_result_survives_the_cache_and_a_pickle(kind):
    result = SOLVERS[kind]()
    assert numbers(through_the_cache(result)) == numbers(result)
    assert numbers(pickle.loads(pickle.dumps(result))) == numbers(result)


@pytest.mark.parametrize(
    "solve", [mdapp.wave_packet, mdapp.swarm, lambda each: mdapp.exact_states(each, 100)]
)
def test_only_a_scenario_is_solved(solve):
    with pytest.raises(TypeError, match="takes a Scenario, not dict"):
        solve({"model": "tully-1"})


def typed(entry, **fields):
    return Scenario(potential={"matrix": [[entry]]}, masses=2000, **fields)


def quick_packet(scenario):
    return finish(PacketRun(scenario, 2, quick=True))


INCOMING = {"x0": [-5], "p0": [10], "widths": 1}


@pytest.mark.parametrize(
    ("solve", "code", "place"),
    [
        (lambda: quick_packet(typed("0.01 step(x)", t_end=1500, **INCOMING)), Doubt.UNRESOLVED, "potential"),
        (
            lambda: quick_packet(typed("-0.02 tanh((x - 400)/200)", t_end=1e5, **INCOMING)),
            Doubt.LEFT_THE_BOX,
            "t_end",
        ),
        (
            lambda: mdapp.swarm(typed("1e-4 sqrt(x)", x0=[1], widths=0.7, t_end=50, step=5), 100),
            Doubt.LOST_MEMBERS,
            "widths",
        ),
        (lambda: mdapp.swarm(typed("x^2", x0=[1], t_end=3000, step=40), 100), Doubt.DRIFT, "step"),
    ],
)
def test_a_caution_has_a_code_and_a_place_also_from_the_cache(solve, code, place):
    result = solve()
    again = through_the_cache(result)
    assert again.cautions == result.cautions
    assert again.warnings == result.warnings
    (caution,) = again.cautions
    assert caution.code is code
    assert caution.place == place
    assert result.summary()["warnings"] == [caution.text]


def test_a_refused_packet_keeps_its_code_however_often_it_is_advanced():
    run = PacketRun(typed("0.001*sqrt(-x)", x0=[-8], p0=[10], widths=1, t_end=4000))
    for _ in range(2):
        with pytest.raises(InputError) as refusal:
            finish(run)
        assert (refusal.value.field, refusal.value.code) == ("t_end", Code.UNDEFINED)


def test_a_swarm_so_far_is_the_smaller_swarm():
    run = SwarmRun(WELL, 600)
    assert run.so_far() is None
    run.advance()
    assert numbers(run.so_far()) == numbers(mdapp.swarm(WELL, run.so_far().members))


def test_a_swarm_does_not_depend_on_the_order_of_its_chunks():
    run = SwarmRun(WELL, 600)
    for chunk in reversed(range(run.chunks)):
        run.add(chunk, run.solve_chunk(chunk))
    assert numbers(run.result()) == numbers(mdapp.swarm(WELL, 600))


def test_the_table_of_exact_states_has_a_row_for_each():
    states = mdapp.exact_states(Scenario(potential={"matrix": [["x^2/2"]]}, x0=[0], energy=0.01), 100)
    levels = (np.arange(8) + 0.5) / 10
    assert states.to_dict()["energy"] == pytest.approx(levels, abs=1e-6)
    assert states.to_dict()["mean x^2"] == pytest.approx(levels, abs=1e-5)  # the virial theorem
    assert states.summary()["averages"]["x^2"] == pytest.approx(levels.mean(), abs=1e-5)


def test_coarse_grids_are_there_before_the_finest():
    run = StatesRun(WELL, WELL.mass, coarse_first=True)
    grids_so_far = []
    finest = finish_states(run, lambda _: grids_so_far.append(len(run.grids)))
    assert set(grids_so_far) == {0, 1, 2, 3}
    assert [states.unknowns for states in run.grids] == sorted({states.unknowns for states in run.grids})
    assert finest is run.grids[-1]


def test_a_large_eigensolve_is_stopped_between_its_iterations_and_holds_up_no_other():
    slices = 0

    @contextmanager
    def ten_slices():
        nonlocal slices
        slices += 1
        if slices > 10:
            raise GivingUp
        yield

    run = StatesRun(PLANE, 400)
    shares = []
    with pytest.raises(GivingUp):
        finish_states(run, shares.append, ten_slices)
    assert not run.grids
    assert len(set(shares)) == 11
    assert len(mdapp.exact_states(PLANE, 10, points_per_wave=3).energies) == 8
