"""From a description to its link, its file and its script, and back, over all that is declared."""

import json
import sys
from dataclasses import FrozenInstanceError, dataclass, replace
from types import SimpleNamespace
from typing import Annotated
from unittest import mock
from urllib.parse import urlsplit

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from mdapp import Scenario
from mdapp.description.base import Description, Reader
from mdapp.description.comparison import COMPARISON, Motion, Scan
from mdapp.description.explorer import Explorer, PinsSetting
from mdapp.description.files import description_in, saved_text
from mdapp.description.given import fields_as_given
from mdapp.description.landau_zener import LandauZener
from mdapp.description.paper import Claims, PaperFigure
from mdapp.description.pins import Pin
from mdapp.description.studies.grids import HeatMap, Sweep
from mdapp.description.studies.library import LibraryStudy
from mdapp.description.studies.search import Search
from mdapp.description.studies.work import WorkStudy
from mdapp.dynamics.physics.methods import METHODS
from mdapp.exports import scripts
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Number
from mdapp.molecules.basis_sets import has_pyscf
from mdapp.quantum.scattering import at_momentum
from mdapp.scenario.files import parse_fields, parse_file, scenario_text
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.keys import check_keys
from mdapp.scenario.links.query import parse_query
from mdapp.studies.paper.figures import RunFigure
from mdapp.studies.sweeps import grid
from mdapp.web.pages import PAGES
from tests.description.strategies import (
    CHANGEABLE,
    FREE_MOLECULES,
    KINDS,
    OF_FREE_MOLECULES,
    descriptions,
    scenarios,
)

READERS = {path: page.reader for path, page in PAGES.items()}
MOLECULES = [{"model": name} for name in ("h2", "heh+", "lih", "h4")]
needs_pyscf = pytest.mark.skipif(not has_pyscf(), reason="PySCF has no wheels here")
every_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)


def assert_survives(scenario):
    for page in ("explorer", "studies"):
        again = scenario_of(parse_query(urlsplit(scenario.link(page=page)).query))
        assert again == scenario
        for name in ("step", "dt", "emass", "energy", "p0"):
            assert getattr(again, name) == getattr(scenario, name), name
    assert Scenario(**parse_fields(scenario_text(scenario).encode())) == scenario
    assert asked_for(scripts.of_runs([scenario])) == [("simulate", scenario)]


@pytest.mark.parametrize("name", CHANGEABLE)
@settings(max_examples=8)
@given(data=st.data())
def test_a_scenario_with_any_field_survives_its_link_file_and_script(name, data):
    assert_survives(data.draw(scenarios(giving=[name])))


def test_an_emass_that_the_method_ignores_survives_a_script_and_a_pages_file():
    scenario = Scenario(model="h2", method="ehrenfest", emass=100)
    assert_survives(scenario)
    assert Scenario(**fields_as_given(scenario)) == scenario


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=20)
@given(data=st.data())
def test_a_scenario_with_any_method_survives_its_link_file_and_script(method, data):
    assert_survives(data.draw(scenarios(method=method)))


@settings(max_examples=8)
@given(scenario=scenarios(MOLECULES, giving=["emass", "dt", "units", "temperature", "electron_friction"]))
def test_a_molecule_in_a_practitioners_terms_survives_its_link_file_and_script(scenario):
    assert_survives(scenario)


@needs_pyscf
@pytest.mark.parametrize("name", [*OF_FREE_MOLECULES, "masses", "units", "x0", "p0", "temperature", "emass"])
@settings(max_examples=5)
@given(data=st.data())
def test_a_free_molecule_survives_its_link_file_and_script(name, data):
    assert_survives(data.draw(scenarios(FREE_MOLECULES, giving=[name])))


@needs_pyscf
@settings(max_examples=8)
@given(scenario=scenarios(FREE_MOLECULES), pinned=scenarios(FREE_MOLECULES))
def test_a_page_with_free_molecules_survives_its_link_and_its_file(scenario, pinned):
    explorer = replace(
        READERS[""].read({"mode": "uniform"}), scenario=scenario, pins=(Pin(PinsSetting().keys[0], pinned),)
    )
    assert READERS[""].read(parse_query(explorer.link.partition("?")[2])) == explorer
    assert description_in(parse_file(saved_text(explorer).encode()), READERS) == explorer


@settings(max_examples=25)
@given(scenario=scenarios(giving=["seed"], mass_rule="uniform"))
def test_a_link_to_compare_shows_the_scenarios_own_packet_and_swarm(scenario):
    scenario = scenario.replace(step=None, integrator=None, max_steps=None, restart_tolerance=None)
    try:
        comparison = COMPARISON.read(parse_query(urlsplit(scenario.link(page="compare")).query))
    except InputError:  # It has no packet.
        reject()
    if scenario.method == "car-parrinello":  # It has no swarm.
        assert comparison.scenario.seed == scenario.seed
    else:
        assert scenario in comparison.swarms()


@every_kind
@settings(max_examples=25)
@given(data=st.data())
def test_a_description_survives_its_link_and_its_file(kind, data):
    description = data.draw(descriptions(kind))
    path, _, query = description.link.partition("?")
    state = parse_query(query)
    check_keys(state, ("v", *PAGES[path].keys))
    from_link = READERS[path].read(state)
    assert from_link == description
    assert hash(from_link) == hash(description)

    try:
        text = saved_text(description)
    except InputError:  # A change to a figure of the paper may leave it no scenario.
        reject()
    assert description_in(parse_file(text.encode()), READERS) == description
    assert json.loads(text)["version"] == 1
    assert Scenario(**parse_fields(text.encode())) == (description.saved_scenario or Scenario())


def asked_for(script):
    """Runs a script against a stand-in for the solvers. Returns each call, with its scenario and sizes."""
    calls = []

    def recording(name):
        def solver(scenario, *sizes, **options):
            calls.append((name, scenario, *sizes, *options.values()))
            summary = {"status": "stopped", "final_pe": 0}
            return SimpleNamespace(scenario=scenario, summary=lambda: summary, observables={})

        return solver

    def sweep(scenario, vary, members):
        calls.extend(("sweep", point.scenario, members) for point in grid(scenario, vary))
        return []

    solvers = {
        name: recording(name) for name in ("simulate", "wave_packet", "swarm", "cheapest", "exact_states")
    }
    with mock.patch.dict(sys.modules, mdapp=SimpleNamespace(Scenario=Scenario, sweep=sweep, **solvers)):
        exec(script, {"print": lambda *_: None})
    return calls


def explorers_calls(explorer):
    runs = [explorer.scenario]
    if explorer.both_rules:
        runs.append(explorer.uniform_run(explorer.both_rules.uniform_mass or 900.0))
    calls = []
    for run in runs:
        calls.append(("simulate", run))
        if explorer.members > 1:
            calls.append(("sweep", run, explorer.members))
    if explorer.shown_tab() == "exact":
        calls.append(("exact_states", explorer.scenario, explorer.mass_of_exact_states()))
    return runs, calls + [("simulate", pin.scenario) for pin in explorer.pins]


def pages_calls(page):
    """What the page itself has solved."""
    match page:
        case Motion() | Scan() if page.pins:
            pinned = [pin.comparison for pin in page.pins if type(pin.comparison) is type(page)]
            return [call for each in (replace(page, pins=()), *pinned) for call in pages_calls(each)]
        case Motion():
            packets = [("wave_packet", page.scenario, page.samples)] * (len(page.scenario.x0) <= 2)
            return packets + [("swarm", each, page.members, page.samples) for each in page.swarms()]
        case Scan():
            calls = []
            for k in page.momenta():
                calls.append(("wave_packet", at_momentum(page.scenario, k), 1))
                calls += [("swarm", at_momentum(each, k), page.members, 1) for each in page.swarms()]
            return calls
        case WorkStudy() | Sweep() | HeatMap():
            return [("sweep", point.scenario, page.member_count()) for point in page.plan()]
        case Search(limits_shift=True):
            return [("cheapest", page.scenario, page.frequency_shift)]
        case Search():
            return [("cheapest", page.scenario, page.target, page.member_count())]
        case LibraryStudy():
            return [("simulate", point.scenario) for point in page.plan()]
        case LandauZener():
            return [("simulate", page.saved_scenario)]
        case PaperFigure(figure=RunFigure() as figure):
            return [("simulate", each) for each in figure.runs(page.saved_scenario).values()]
        case PaperFigure(figure=figure):
            return [("sweep", point.scenario, figure.members) for point in figure.plan(page.saved_scenario)]
    raise LookupError(f"what does {type(page).__name__} solve?")


@pytest.mark.parametrize(
    "kind", [kind for kind in KINDS if kind is not Claims], ids=lambda kind: kind.__name__
)
@settings(max_examples=10)
@given(data=st.data())
def test_a_script_asks_for_what_its_page_solves_also_after_saving_and_loading(kind, data):
    description = data.draw(descriptions(kind))
    try:
        runs, calls = explorers_calls(description) if kind is Explorer else (None, pages_calls(description))
    except InputError:  # One of its runs is refused, as the page would say.
        reject()
    loaded = description_in(parse_file(saved_text(description).encode()), READERS)
    script = scripts.of_explorer(loaded, runs) if kind is Explorer else KINDS[kind].script(loaded, None)
    assert asked_for(script) == calls


@every_kind
@settings(max_examples=1)
@given(data=st.data())
def test_a_description_cannot_change(kind, data):
    with pytest.raises(FrozenInstanceError):
        data.draw(descriptions(kind)).focus = "map"


def test_one_declaration_gives_a_setting_its_key_its_link_and_its_place_in_the_file():
    @dataclass(frozen=True)
    class Ruler(Description):
        path = "ruler"
        length: Annotated[float, Number("length", "Length", "", default=2)]

    reader = Reader(Ruler)
    ruler = reader.read({"length": "0,5"})
    assert "length" in reader.keys
    assert (ruler.length, ruler.link) == (0.5, "ruler?v=1&length=0.5")
    assert reader.read({}).link == "ruler?v=1"
    assert description_in(parse_file(saved_text(ruler).encode()), {"ruler": reader}) == ruler


def test_an_attribute_without_a_setting_is_refused():
    @dataclass(frozen=True)
    class Forgetful(Description):
        path = "forgetful"
        length: float

    with pytest.raises(TypeError, match=r"declare Forgetful\.length"):
        Reader(Forgetful)
