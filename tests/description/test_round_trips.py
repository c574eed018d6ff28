"""What is written out comes back with the same numbers: through the solvers, the routes and the commands."""

import csv
import io
import json
import math
from urllib.parse import urlsplit

import numpy as np
import pytest

import mdapp
from mdapp import Scenario
from mdapp.cli import main
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.query import parse_query, query_of
from tests.support.server import Visitor
from tests.web.test_pages import array, panel

BOTH_RULES = "?p.a1=2&mass=1500"
TULLY_2 = "compare?model=tully-2&c.methods=ehrenfest,surface-hopping&c.members=100&seed=7&decoherence=energy"
PINNED = (
    "?t_end=12&members=2&window=2;5&tab=electrons&populations=diabatic&focus=gap"
    "&pin1=method%3Dborn-oppenheimer%26t_end%3D9&pin3=mode%3Duniform%26mass%3D900%26t_end%3D9"
)
SCAN = "compare?c.view=momentum&c.from=15&c.to=25&c.points=2&c.members=64&c.methods=mash&seed=2"
STUDIES = [
    # Other curves read `electron_start` and `gamma`, though the page's own scenario does not.
    "studies?model=crossing-1d&t_end=2&mode=uniform&gamma=3&electron_start=comoving&s.points=2&s.tightest=0.03"
    "&s.methods=ehrenfest,car-parrinello&s.schemes=paper",
    "studies?model=crossing-1d&t_end=2&study=sweep&s.vary=delta&s.points=2&s.members=2&seed=5&s.overlay=both"
    "&s.mass=700",
    # The default energy follows the start, and a molecule's default step follows the mass.
    "studies?model=crossing-1d&t_end=1&state=1&s.vary=x0.1&s.from=-3&s.to=-2&s.points=2",
    "studies?model=h2&t_end=0.2&mode=uniform&study=sweep&s.vary=mass&s.from=20&s.to=20000&s.points=2",
    "studies?t_end=2&study=heat&s.vary=a1&s.vary2=x0.1&s.from2=-2&s.to2=-1&s.points=2&s.quantity=steps&s.axis=log",
    "studies?model=tully-1&method=surface-hopping&s.vary=k&s.points=2&s.members=4",
    pytest.param("studies?study=library&s.epsilon=0.5&s.gamma=1", marks=pytest.mark.slow),
]
CHEAPEST = "studies?model=crossing-1d&t_end=3&study=cheapest&s.target=0.01"
PASSAGE = "landau-zener?lz.delta=0.2&lz.speed=2&lz.mass=400"
FIGURE = "paper?figure=3&f.t_end=20&f.a1=2.4"
APPENDIX = "paper?figure=appendix&f.energy=1.5"


def through_a_dict(scenario):
    return Scenario(**json.loads(json.dumps(scenario.to_dict())))


def through_a_link(scenario):
    return scenario_of(parse_query(urlsplit(scenario.link()).query))


ways_back = pytest.mark.parametrize("way_back", [through_a_dict, through_a_link])


def final_width(scenario):
    return mdapp.wave_packet(scenario, samples=1).to_dict()["std_x1"][-1]


def settled(visitor, link):
    page, _, query = link.partition("?")
    reply = visitor.settle(parse_query(query), page=page, intent="go")
    assert not reply["errors"]
    return reply


def downloaded(visitor, name, link):
    assert name in settled(visitor, link)["downloads"]
    page, _, query = link.partition("?")
    response = visitor.client.get(f"/files/{name}?{query}&page={page}")
    assert response.status_code == 200, response.text
    return response.text


def saved_and_loaded(visitor, link):
    """The link that the browser goes to after the upload."""
    state = visitor.client.post("/files/scenario", data=downloaded(visitor, "scenario.json", link)).json
    page = state.pop("page", "")
    assert visitor.ask(state, page=page, arriving=True)["state"] == state
    return f"{page}?{query_of(state)}"


def saved_file(visitor, link, tmp_path):
    path = tmp_path / "saved.json"
    path.write_text(downloaded(visitor, "scenario.json", link), "utf-8")
    return path


def scripts_names(visitor, link):
    names = {}
    exec(downloaded(visitor, "script.py", link), names)
    return names


def exported_rows(visitor, link):
    return list(csv.DictReader(io.StringIO(downloaded(visitor, "study.csv", link))))


@ways_back
def test_a_mass_that_only_the_packet_reads_is_kept(way_back):
    light, heavy = (
        Scenario(model="crossing-1d", method="born-oppenheimer", widths=[0.3], t_end=1, mass=mass)
        for mass in (100, 1e4)
    )
    assert light != heavy
    assert light.key != heavy.key
    assert final_width(way_back(light)) == final_width(light) == pytest.approx(0.138, abs=5e-4)
    assert final_width(way_back(heavy)) == final_width(heavy) < 0.07


@ways_back
def test_the_packet_of_a_scenario_with_the_default_mass_comes_back(way_back):
    scenario = Scenario(model="crossing-1d", widths=[0.3], t_end=0.5)
    assert final_width(way_back(scenario)) == final_width(scenario)
    with pytest.raises(ValueError, match="need a uniform mass"):
        final_width(way_back(scenario.replace(mass_rule="adaptive")))


@ways_back
def test_a_swarm_keeps_its_own_step_unless_one_was_given(way_back):
    scenario = Scenario(model="tully-1", method="mash")
    assert mdapp.swarm(way_back(scenario), 8).step == pytest.approx(6.9, abs=0.05)
    assert mdapp.swarm(way_back(scenario.replace(step=scenario.step)), 8).step == pytest.approx(
        0.125, rel=0.01
    )


@ways_back
def test_a_swarm_keeps_its_own_integrator_unless_one_was_given(way_back):
    usual = Scenario(model="crossing-1d", mass=100, widths=[0.3], t_end=0.5)
    swarms = [mdapp.swarm(each, 8, samples=2) for each in (usual, usual.replace(integrator=usual.integrator))]
    assert swarms[0].step != swarms[1].step
    for swarm in swarms:
        assert np.array_equal(mdapp.swarm(way_back(swarm.scenario), 8, samples=2).x, swarm.x)


@pytest.mark.parametrize(
    "fields",
    [
        {"seed": 7},
        {"seed": 7, "method": "born-oppenheimer"},
        {"seed": 3, "method": "surface-hopping", "decoherence": "energy"},
    ],
    ids=str,
)
def test_a_link_to_compare_shows_the_swarm_that_python_gives(visitor, fields):
    scenario = Scenario(model="tully-1", **fields)
    link = scenario.link("", page="compare").removeprefix("/") + "&c.members=64"
    assert f"seed={scenario.seed}" in link
    rows = [row for row in exported_rows(visitor, link) if row["method"] == scenario.method]
    assert [float(row["diabatic 1"]) for row in rows] == mdapp.swarm(scenario, 64).populations("diabatic")[
        :, 1
    ].tolist()


def test_a_link_to_compare_carries_a_field_of_another_method():
    assert "frustrated=reverse" in Scenario(model="tully-1", frustrated="reverse").link(page="compare")


def test_a_link_says_no_more_of_the_rule_than_was_chosen(visitor):
    assert scenario_of({}) == Scenario()
    assert scenario_of({"mode": "adaptive"}) == Scenario(mass_rule="adaptive") != Scenario()
    link = Scenario(t_end=1).link("").removeprefix("/")
    assert "step=" not in link
    assert [row[0] for row in settled(visitor, link)["facts"]["rows"]] == ["Adaptive"]


def test_both_runs_come_back(visitor):
    reply = settled(visitor, saved_and_loaded(visitor, BOTH_RULES))
    assert [row[0] for row in reply["facts"]["rows"]] == ["Adaptive", "Uniform"]
    assert reply["values"]["mass"]["box"]["value"] == "1500"


def test_a_comparison_comes_back_with_its_methods_members_seed_and_decoherence(visitor, tmp_path):
    loaded = saved_and_loaded(visitor, TULLY_2)
    reply = settled(visitor, loaded)
    values = reply["values"]
    assert reply["page"] == "compare"
    assert values["c.methods"]["choice"]["value"] == ["ehrenfest", "surface-hopping"]
    assert [values[key]["box"]["value"] for key in ("c.members", "seed")] == ["100", "7"]
    assert values["decoherence"]["choice"]["value"] == "energy"
    rows = exported_rows(visitor, TULLY_2)
    assert exported_rows(visitor, loaded) == rows

    finals = {row["method"]: float(row["adiabatic 1"]) for row in rows}
    scenario = mdapp.load_scenario(saved_file(visitor, TULLY_2, tmp_path))
    assert mdapp.wave_packet(scenario).populations()[-1, 1] == pytest.approx(finals.pop("exact"), abs=5e-3)
    for method, final in finals.items():
        assert mdapp.swarm(scenario.replace(method=method), 100).populations()[-1, 1] == final


def drawn(reply):
    """All that a reply shows, but for the links behind points and how long the runs took."""
    traces = [
        (each["id"], trace["name"], trace.get("x"), trace.get("y"), trace.get("z"))
        for each in reply["panels"]
        for trace in each["traces"]
    ]
    names = reply["facts"] and [row[:2] for row in reply["facts"]["rows"]]
    rows = reply["table"] and reply["table"]["rows"]
    return traces, names, rows, *(reply[part] for part in ("page", "headline", "tabs", "notices", "playback"))


@pytest.mark.parametrize(
    "link",
    [
        BOTH_RULES,
        PINNED,
        "?model=crossing-1d&method=car-parrinello&rule=kinetic-energy&t_end=2&mass=900",
        "?model=crossing-1d&method=car-parrinello&rule=kinetic-energy&t_end=2",
        "?model=crossing-1d&p.delta=0.5&tab=exact&quantum_mass=400&step=auto&t_end=2",
        "?model=crossing-1d&state=1&members=3&t_end=1",
        "?model=tully-1&mode=both&t_end=900",
        "?model=pyrazine-3&t_end=10&pair=2,3&views=position&observable=q1",
        "?model=custom&template=jahn-teller&t_end=2&v.1.2=k+y/2",
        TULLY_2,
        SCAN,
        "compare?model=crossing-1d&mass=100&widths.1=0.3&t_end=1&c.members=64&c.basis=diabatic&c.methods=none",
        *STUDIES,
        CHEAPEST,
        PASSAGE,
        FIGURE,
        pytest.param(APPENDIX, marks=pytest.mark.slow),
    ],
)
def test_a_saved_page_comes_back_with_the_same_numbers(visitor, link):
    assert drawn(settled(visitor, saved_and_loaded(visitor, link))) == drawn(settled(visitor, link))


def test_the_open_view_and_the_claims_come_back(app):
    def loaded(query):
        client = app.test_client()
        return client.post("/files/scenario", data=client.get(f"/files/scenario.json?{query}").data).json

    assert loaded("page=paper&figure=claims") == {"page": "paper", "figure": "claims"}
    state = loaded("focus=pe&views=map,pe&formula=1&lesson=adaptive")
    assert state.items() >= {"focus": "pe", "views": "map,pe", "formula": "1"}.items()
    assert not state.keys() & {"lesson", "page"}


def test_the_command_line_takes_the_file_of_a_page(visitor, tmp_path, capsys):
    assert main(["run", str(saved_file(visitor, BOTH_RULES, tmp_path)), "--json"]) == 0
    expected = mdapp.simulate(Scenario(parameters={"a1": 2})).summary()
    assert json.loads(capsys.readouterr().out)["mean_pe"] == expected["mean_pe"]


def test_the_explorers_script_gives_its_runs_pins_and_members(visitor):
    names = scripts_names(visitor, PINNED)
    runs = [*names["results"], names["pinned"]["A"], names["pinned"]["C"]]
    link = PINNED.replace("&window=2;5&tab=electrons", "")
    reply = settled(visitor, link)
    facts = settled(visitor, link.replace("&members=2", ""))["facts"]  # With members it has medians.
    steps = [int("".join(filter(str.isdigit, row[1]))) for row in facts["rows"]]
    assert [run.summary()["steps"] for run in runs] == steps
    lines = csv.DictReader(downloaded(visitor, "series.csv", link).splitlines()[1:])
    assert [float(line["pe"]) for line in lines] == [pe for run in runs for pe in run.pe]
    dots = np.concatenate([array(trace["y"]) for trace in panel(reply, "members")["traces"]])
    for rows in names["ensembles"]:
        assert len(rows) == 2
        assert all(np.isclose(dots, row["mean_pe"], rtol=1e-6, atol=0).any() for row in rows)


@pytest.mark.parametrize("link", [*STUDIES, pytest.param(APPENDIX, marks=pytest.mark.slow)])
def test_a_studys_script_gives_its_rows(visitor, link):
    shown = [(float(row["steps"]), float(row["mean_pe"])) for row in exported_rows(visitor, link)]
    assert sorted((row["steps"], row["mean_pe"]) for row in scripts_names(visitor, link)["rows"]) == sorted(
        shown
    )


def test_the_searchs_script_finds_the_same_run(visitor):
    found = scripts_names(visitor, CHEAPEST)["found"]
    assert f"ε = {found.epsilon:.3g}:" in settled(visitor, CHEAPEST)["headline"]


def test_the_script_of_a_scan_gives_its_outcomes(visitor):
    results = scripts_names(visitor, SCAN)["results"]
    rows = exported_rows(visitor, SCAN)
    assert len(rows) == len(results) == 4
    for row in rows:
        tolerance = 5e-3 if row["method"] == "exact" else 0  # The page's packets are on a coarser grid.
        transmitted = results[float(row["k"]), row["method"]].summary()["transmitted"]
        assert transmitted[1] == pytest.approx(float(row["transmitted 1"]), abs=tolerance, rel=0)


def test_the_script_of_a_figure_gives_its_curve(visitor):
    (result,) = scripts_names(visitor, FIGURE)["results"]
    masses = array(settled(visitor, FIGURE)["panels"][0]["traces"][-1]["y"])
    assert result.summary()["max_mass"] == pytest.approx(masses.max(), rel=1e-6)


def test_the_script_and_the_file_of_a_passage_give_its_jump(visitor, tmp_path):
    result = scripts_names(visitor, PASSAGE)["result"]
    assert f"ends with {result.pe[-1]:.4f}" in settled(visitor, PASSAGE)["headline"]
    assert result.pe[-1] == pytest.approx(math.exp(-math.pi * 0.2**2 * 20 / 2), abs=1e-3)
    assert mdapp.load_scenario(saved_file(visitor, PASSAGE, tmp_path)) == result.scenario


def uploaded(app, file):
    return app.test_client().post("/files/scenario", data=file if isinstance(file, str) else json.dumps(file))


def page(path, settings, **fields):
    return fields | {"page": {"path": path, "settings": settings}}


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ({"page": "compare"}, "page: must be a table with 'path' and 'settings'"),
        ({"page": {"setings": {}}}, "page: has no part 'setings'; did you mean 'settings'?"),
        (page("comparison", {}), "page.path: must be one of compare, studies"),
        (page(["compare"], {}), "page.path: must be one of"),
        (page("", ["tab"]), "page.settings: must map names to texts"),
        (page("compare", {"c.member": "9"}), "did you mean 'c.members'?"),
        (page("", {"c.members": "9"}), "page.settings: this page has no 'c.members'"),
        (page("compare", {"c.members": "1"}), "page.settings.c.members: must be a whole number from 2"),
        (page("compare", {"c.methods": ["mash"]}), "page.settings.c.methods: must be a text or a number"),
        (page("compare", {}, model="h2"), "model: packets and swarms need a matrix potential"),
        (page("", {"window": "5"}), "page.settings.window: must be two times"),
        (page("", {"observable": "Y"}), "page.settings.observable: must be one of"),
        (page("", {"pin1": "model=none"}), "page.settings.pin1: this pinned run is damaged"),
        (page("", {"pin1": "x" * 40_000}), "page.settings.pin1: may have at most 30000 characters"),
        (page("", {}, potential={"matrix": np.eye(7).tolist()}), "the dashboard takes up to 6 states"),
        (page("", {}, mass=1e12, max_steps=1e13), "the server allows"),
        (page("studies", {"study": "sweep", "s.vary": "a7"}), "page.settings.s.vary: must be one of"),
        (page("studies", {"s.rules": "kinetic-energy"}), "page.settings.s.rules: none of these rules"),
        (page("paper", {"figure": "3"}, t_end=7), "remove 'page' to open that one in the explorer"),
        ('[page]\npath = "compare"\n[page.settings]\nc.members = 9', "a name with a dot needs quotes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_page_is_refused_with_its_place(app, file, message):
    response = uploaded(app, file)
    assert response.status_code == 400
    assert message in response.text


def test_a_page_can_be_written_by_hand(app):
    text = 'model = "tully-2"\n[page]\npath = "compare"\n[page.settings]\n"c.members" = 64\n"c.basis" = ""'
    state = uploaded(app, text).json
    assert state.items() >= {"page": "compare", "model": "tully-2", "c.members": "64"}.items()


def test_an_edit_of_a_saved_field_takes_effect_though_it_was_a_default(app):
    file = app.test_client().get("/files/scenario.json?model=crossing-1d").json
    assert {"step", "gamma"} <= set(file["defaults"])
    state = uploaded(app, file | {"step": 0.01, "gamma": 3}).json
    assert (state["step"], state["gamma"], state["mode"]) == ("0.01", "3", "both")


def test_the_limit_on_uploads_holds_for_a_page(make_app):
    assert uploaded(make_app(max_upload_bytes=1000), page("", {"focus": "x" * 1000})).status_code == 413


@pytest.mark.parametrize(
    ("path", "state", "key"),
    [
        ("", {"window": "5", "members": "many"}, "window"),
        ("compare", {"c.members": "1"}, "c.members"),
        ("studies", {"study": "sweep", "s.from": "low"}, "s.from"),
        ("landau-zener", {"lz.mass": "-1"}, "lz.mass"),
        ("paper", {"f.t_end": "long"}, "f.t_end"),
    ],
)
def test_a_bad_setting_leaves_its_control_with_the_text_that_was_typed(app, path, state, key):
    reply = Visitor(client=app.test_client()).ask(state, page=path)
    assert reply["errors"].keys() <= state.keys()
    assert reply["errors"]
    assert reply["values"][key]["box"]["value"] == state[key]
