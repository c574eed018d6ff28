"""What the side bar offers on each page and for each model."""

import re
from urllib.parse import quote

import pytest

from mdapp.models import catalogue, named_models
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.model import model_of
from mdapp.scenario.links.query import parse_query
from mdapp.scenario.links.templates import TEMPLATES
from mdapp.web import form
from mdapp.web.controls import controls_in
from mdapp.web.pages import PAGES

MODELS = [
    *(f"model={quote(name)}" for name in catalogue()),
    *(f"model=custom&template={name}" for name in TEMPLATES),
]
MATRICES = [
    f"model={name}" for name, model in catalogue().items() if model.has_matrix and model.dimensions < 3
]
LINKS = [
    *(f"?{model}" for model in MODELS),
    *(f"compare?{model}" for model in MATRICES),
    "?model=crossing-1d&method=car-parrinello&rule=kinetic-energy&tab=exact",
    "compare?model=tully-1&c.view=momentum",
    *(f"studies?study={name}&model=crossing-1d" for name in ("work", "sweep", "heat", "cheapest", "library")),
    "studies?study=sweep&model=crossing-1d&mode=adaptive&s.overlay=both",
    "studies?study=sweep&model=crossing-1d&mode=uniform&s.overlay=both",
    "landau-zener?",
    *(f"paper?figure={number}" for number in (2, 5, 7, 9)),
]


def controls_at(link):
    path, _, query = link.partition("?")
    page = PAGES[path]
    sections = page.controls(page.reader.read(parse_query(query)))
    return [control for items in sections.values() for control in controls_in(items)]


def menu_for(model):
    return form.model_control(model_of({"model": model}))


@pytest.mark.parametrize("link", LINKS)
def test_each_slider_is_named_in_words_and_each_parameter_has_one_control(link):
    controls = controls_at(link)
    for control in controls:
        if control.kind == "slider":
            assert re.match("[A-Z][a-z]{2}", control.full_label), control.key
    keys = [control.key for control in controls]
    assert len(keys) == len(set(keys))
    if "model" in keys:
        scenario = scenario_of(parse_query(link.partition("?")[2]))
        wanted = {f"p.{name}" for name in scenario.parameters}
        if "c.view=momentum" in link:  # A page has no control for what it varies itself.
            wanted.remove("p.k")
        if "s.vary" in keys:
            wanted.remove("p.delta")
        assert wanted <= set(keys)


def test_the_menu_starts_with_the_papers_models_and_leads_to_every_model():
    menu = menu_for("conical-2d")
    assert list(menu.options)[:2] == [name for name, model in catalogue().items() if model.is_from_paper]
    assert "tully-simple" not in menu.options
    assert "Tully 1, scaled" in menu_for("tully-1").help

    reached = {name for listed in menu.options.keys() - {"table"} for name in menu_for(listed).options}
    assert reached == {*named_models(), "custom", "table", "atoms"}
    for name in catalogue():
        assert name in menu_for(name).options


def test_each_model_declares_main_parameters_that_it_has():
    for model in catalogue().values():
        assert set(model.main_parameters or ()) <= {spec.name for spec in model.parameters}


def test_the_two_pyrazines_are_told_apart():
    assert "without its mode 1" in catalogue()["pyrazine-2"].about
    assert catalogue()["pyrazine-2"].about != catalogue()["pyrazine-3"].about


def test_a_molecules_duration_is_shown_in_the_unit_of_its_plots(visitor):
    def shown_and_played(t_end):
        reply = visitor.settle({"model": "h2", "mode": "uniform", "t_end": t_end})
        return reply["values"]["t_end"]["box"]["value"], reply["playback"]["stop"]

    # One unit of a link's bare number is the root of the reduced mass, 918.58, in atomic times.
    shown, played = shown_and_played("2")
    assert float(shown) == pytest.approx(2 * 918.58**0.5 * 0.0241888, rel=1e-4)
    assert played == pytest.approx(float(shown), rel=1e-4)
    assert shown_and_played("1,5 fs") == ("1,5", pytest.approx(1.5))


def test_so_is_the_window_that_is_zoomed_in_on(visitor):
    for window, shown in [("1; 2", "0.73312; 1.4662"), ("0.5; 1 fs", "0.5; 1")]:
        reply = visitor.settle({"model": "h2", "mode": "uniform", "t_end": "2", "window": window})
        ends = [reply["playback"]["start"], reply["playback"]["stop"]]
        assert reply["values"]["window"]["box"]["value"] == shown
        assert ends == pytest.approx([float(end) for end in shown.split(";")], rel=1e-4)
