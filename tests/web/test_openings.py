"""Each page and each built-in model opens on a case that shows its point."""

import re

import numpy as np
import pytest

from mdapp.description.comparison import COMPARISON
from mdapp.models import catalogue
from mdapp.scenario.from_link import scenario_of
from mdapp.web.openings import opened
from tests.support.claims import Screen
from tests.web.test_compare_truth import assert_true

POINTLESS = re.compile(
    r"\btie\b|No winner|not over|not put|hardly change|relied on|every method|symmetry|Stopped"
)
WITH_A_MATRIX = [name for name, model in catalogue().items() if model.has_matrix]


def first_look(visitor, page, state):
    reply = visitor.settle(state, page=page, arriving=True)
    assert (reply["errors"], reply["cautions"], reply["withheld"]) == ({}, [], False)
    assert not POINTLESS.search(reply["headline"])
    assert reply["panels"]
    for panel in reply["panels"]:
        assert panel["traces"]
        assert not panel.get("note")
    return reply


@pytest.mark.parametrize("model", [None, *catalogue()])
def test_the_explorer(visitor, model):
    reply = first_look(visitor, "", {"model": model} if model else {})
    assert not reply["notices"]
    if model and catalogue()[model].atoms:
        assert "molecule" in [panel["id"] for panel in reply["panels"][:2]]


@pytest.mark.slow
@pytest.mark.parametrize("model", [None, *WITH_A_MATRIX])
def test_compare(visitor, model):
    state = {"model": model} if model else {}
    if model == "nai":  # Its first swing shows the point, at a small part of the cost.
        state = opened("compare", state) | {"t_end": "300", "c.members": "500"}
    reply = first_look(visitor, "compare", state)
    assert_true(reply)
    screen = Screen(reply)
    assert ("Exact" in screen.headers) == (model != "pyrazine-3")  # That has too many coordinates.
    assert np.ptp([screen.column(header) for header in screen.headers[1:]], axis=0).max() > 0.025


@pytest.mark.parametrize("state", [{"v": "1"}, {"v": "1", "model": "h2"}, {"model": "h2", "t_end": "3"}])
@pytest.mark.parametrize("page", ["", "compare"])
def test_a_link_with_a_version_or_a_setting_gets_no_opening(page, state):
    assert opened(page, state) == state


def test_a_link_that_names_only_a_model_keeps_its_numbers():
    for name in catalogue():
        state = {"model": name}
        assert scenario_of(opened("", state)).trajectory_key == scenario_of(state).trajectory_key
    for name in set(WITH_A_MATRIX) - {"conical-2d", "tully-extended"}:
        state = {"model": name}
        assert COMPARISON.read(opened("compare", state)).scenario == COMPARISON.read(state).scenario
