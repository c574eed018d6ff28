"""Remarks on inputs that run, but not as their author may think."""

import re

import pytest

from mdapp import Scenario, simulate

WELL = "(x^2 + y^2)/2"


def in_the_plane(upper_left, coupling, lower_right, **fields):
    matrix = [[f"{WELL} + {upper_left}", coupling], [coupling, f"{WELL} + {lower_right}"]]
    return Scenario(potential={"coordinates": ["x", "y"], "matrix": matrix}, state=1, t_end=3, **fields)


@pytest.mark.parametrize(
    ("entries", "x0", "p0"),
    [
        (("x", "y/2", "-x"), [1, 0], [1, 0]),
        (("y/2", "x", "-y/2"), [1, 0], [1, 0]),  # This is the same problem in another basis.
        (("x + y", "(x - y)/2", "-x - y"), [1, 1], [1, 1]),
        (("x - 76", "y^2", "-x - 76"), [1, 0], [1, 0]),
    ],
)
def test_a_path_that_symmetry_keeps_from_the_coupling_says_so(entries, x0, p0):
    on_the_line = in_the_plane(*entries, x0=x0, p0=p0)
    assert "never feels the coupling" in simulate(on_the_line).message
    beside_it = on_the_line.replace(x0=[x0[0], x0[1] + 0.01])
    assert "symmetry" not in simulate(beside_it).message


@pytest.mark.parametrize("coupling", ["0", "0.1", "exp(-(x - 40)^2)"])
def test_a_straight_path_that_misses_nothing_gets_no_remark(coupling):
    assert "symmetry" not in simulate(in_the_plane("x", coupling, "-x", x0=[1, 0], p0=[1, 0])).message


def test_the_page_names_a_line_of_symmetry_and_offers_the_swarm(visitor):
    reply = visitor.settle({"model": "pyrazine-2", "x0.1": "0", "x0.2": "0"})
    assert "never feels the coupling" in reply["headline"]
    (swarm,) = [offer["open"] for offer in reply["offers"] if "open" in offer]
    assert swarm.startswith("compare?")
    assert "model=pyrazine-2" in swarm

    beside = visitor.settle({"model": "pyrazine-2"})
    assert "symmetry" not in beside["headline"]


def test_a_name_for_the_time_gets_a_notice(visitor):
    driven = "0.1*cos(w*t)"
    potential = {"matrix": [["x^2", driven], [driven, "x^2 + 1"]]}
    with pytest.raises(ValueError, match="cannot depend on time"):
        Scenario(potential=potential)
    with_values = Scenario(potential=potential, parameters={"w": 1, "t": 2}, t_end=1)
    assert "cannot depend on time" in simulate(with_values).message

    reply = visitor.settle({"model": "custom", "v.1.2": driven})
    assert any("cannot depend on time" in notice for notice in reply["notices"])


def test_a_molecule_that_stops_early_says_when_in_the_unit_of_its_plots(visitor):
    reply = visitor.settle({"model": "h4", "method": "born-oppenheimer", "t_end": "30"})
    last_time = simulate(Scenario(model="h4", method="born-oppenheimer", t_end=30)).t[-1]
    femtoseconds = float(re.search(r"\(([\d.]+) fs\)", reply["headline"])[1])
    assert femtoseconds == pytest.approx(
        last_time * Scenario(model="h4").definition.units.time_scale, abs=0.01
    )
