"""The figures for notebooks and files: what they load, and that they hold the results' own numbers."""

import subprocess
import sys

import numpy as np
import pytest

import mdapp
from mdapp import Scenario
from tests.support.server import ROOT

LOADS = """
import sys
import mdapp
import mdapp.views.plots

def loaded(*packages):
    return [name for name in sys.modules if any(f"{name}.".startswith(f"{each}.") for each in packages)]

assert loaded("plotly") == []
figure = mdapp.simulate(mdapp.Scenario(model="crossing-1d", t_end=1)).plot()
assert figure.data and loaded("plotly")
print(loaded("mdapp.web", "mdapp.service", "dash", "flask"))
"""


def named(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def test_a_figure_loads_plotly_only_when_asked_for_and_never_the_server():
    ran = subprocess.run([sys.executable, "-c", LOADS], cwd=ROOT, capture_output=True, text=True)
    assert ran.stdout.strip() == "[]", ran.stderr


def test_a_figure_has_the_numbers_at_full_precision():
    result = mdapp.simulate(Scenario(t_end=1))
    path = named(result.plot(views="map"), "Adaptive")
    np.testing.assert_array_equal(np.transpose([path.x, path.y]), result.x)
    (momentum,) = result.plot(views="momentum").data
    records = np.searchsorted(result.t, momentum.x)
    np.testing.assert_array_equal(momentum.y, result.p[records, 0])


def test_a_legend_names_each_thing_once():
    figure = mdapp.simulate(Scenario(model="h4", t_end=0.1)).plot(views="orbitals")
    assert len(figure.data) > 2
    assert [trace.name for trace in figure.data if trace.showlegend] == ["occupied", "empty"]


def test_the_states_of_an_oscillator_are_drawn_at_their_known_energies():
    well = Scenario(potential={"matrix": [["x^2/2"]]}, x0=[0], energy=1)
    states = mdapp.exact_states(well, 400)
    figure = states.plot()

    quanta = named(figure, "exact states").y * np.sqrt(400) - 0.5
    assert quanta == pytest.approx(np.rint(quanta), abs=0.02)
    assert list(named(figure, "E = 1").y) == [1, 1]
    density = figure.data[0]
    assert np.trapezoid(density.y, density.x) == pytest.approx(1, rel=1e-3)
    # By the virial theorem, the mean of x² in a state is its energy.
    means = named(figure, "∫g|Φ|²")
    assert figure.layout.yaxis3.title.text == "x²"
    assert means.y == pytest.approx(means.x, rel=0.01)


def test_states_in_a_plane_are_shaded_where_they_are_dense():
    states = mdapp.exact_states(Scenario(parameters={"a1": 2.5}), 10)
    shading = states.plot().data[0]
    x, y = states.axes
    assert (shading.x0, shading.y0, shading.z.shape) == (x[0], y[0], (len(y), len(x)))
    across, up = np.unravel_index(states.density.argmax(), states.density.shape)
    assert shading.z[up, across] == shading.zmax


def test_what_cannot_be_drawn_together_is_refused_by_its_public_name():
    result = mdapp.simulate(Scenario(model="crossing-1d", t_end=1))
    with pytest.raises(TypeError, match="of the kind Result, not Scenario"):
        result.plot(result.scenario)
