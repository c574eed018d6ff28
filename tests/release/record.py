"""Records what a release stores and offers, for test_release.py to hold every later version to.

    python -m tests.release.record FOLDER

Run it with the release installed. It uses only the public names, the command line and the routes.
"""

import argparse
import dataclasses
import inspect
import json
import os
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qsl

import mdapp
from mdapp.cli.arguments import parse_arguments
from mdapp.web.app import create_app
from tests.support.server import Visitor

CP = {"method": "car-parrinello"}
SCENARIOS = {
    "cone": {"parameters": {"a1": 2.1}, "t_end": 5},
    "reference": {"model": "crossing-1d", "method": "born-oppenheimer"},
    "standard": {"model": "crossing-1d", "mass": 900, "formulation": "standard", "restart_tolerance": 0.01},
    "exponential": {"model": "crossing-1d", "mass": 1600, "integrator": "exponential", "p0": [2.5]},
    "fourth-order": {"mass": 400, "integrator": "exponential4", "t_end": 5, "max_steps": 5000},
    "comoving": {"model": "crossing-1d", **CP, "electron_start": "comoving", "mass_floor": "smooth"},
    "intervals": {"model": "crossing-1d", **CP, "mass_rule": "kinetic-energy", "interval": 0.25},
    "random": {"model": "three-state", "mass_rule": "adaptive-random", "seed": 7, "gamma": 3, "t_end": 2},
    "tully": {"model": "tully-dual", "mass": 2000, "parameters": {"k": 16}},
    "molecule": {"model": "lih", "mass": 400, "t_end": 1},
    "typed": {
        "potential": {"coordinates": ["q", "r"], "matrix": [["q^2 + r^2", "e q"], ["q e", "3 + |r|"]]},
        "parameters": {"e": 0.3},
        "x0": [0.5, -0.5],
        "t_end": 3,
    },
    "complex": {"potential": {"matrix": [["x^2", "0.3j"], ["-0.3j", "x^2 + x"]]}, "mass": 300, "t_end": 2},
    "own-molecule": {"model": "hehe-6-31g", "mass": 400, "t_end": 0.5},
}
TYPED_BY_HAND = 'Model = "Crossing-1D"  # δ below\r\n"T end" = "2,5"\r\n[parameters]\r\nDelta = 0.25\r\n'
LINKS = [
    "?v=1&p.a1=2.1&t_end=20",
    "?v=1&model=crossing-1d&mode=uniform&method=car-parrinello&tab=electrons&focus=gap&present=1",
    "?v=1&model=crossing-1d&p.delta=0,3&mass=5000&observable=X&window=1%3B+2&lesson=adaptive",
    "?v=1&model=crossing-1d&method=car-parrinello&rule=kinetic-energy&mode=adaptive&kinetic_tolerance=0.001",
    "?v=1&model=crossing-1d&p.delta=0.5&tab=exact&quantum_mass=400",
    "?v=1&t_end=12&members=2&place=intersection&tab=surfaces&x0.2=0.4&pin1=method%3Dborn-oppenheimer%26t_end%3D9",
    "?v=1&model=custom",
    "?v=1&model=custom&template=jahn-teller&t_end=4&p.k=0.3",
    "?v=1&model=custom&template=ladder&t_end=1",
    "?v=1&model=custom&template=oscillator&states=3&v.1.3=c+x&p.c=0.2&t_end=1",
    "?v=1&model=tully-simple&p.k=12",
    "?v=1&model=h4&x0.1=1,5&p0.1=0.8&t_end=0.5",
    "studies?v=1&model=crossing-1d&s.methods=ehrenfest,car-parrinello&s.rules=adaptive&s.schemes=paper"
    "&s.gammas=2;4&s.gaps=0.2&s.loosest=0.1&s.tightest=0.05&s.points=2",
    "studies?v=1&model=crossing-1d&study=sweep&s.vary=delta&s.from=0.1&s.to=0.4&s.scale=log&s.points=3"
    "&s.quantity=final_pe&s.members=2",
    "studies?v=1&t_end=2&study=heat&s.vary=a1&s.vary2=x0.1&s.from2=-2&s.to2=-1&s.points=2",
    "studies?v=1&model=crossing-1d&study=cheapest&s.target=0.01",
    "landau-zener?v=1&lz.delta=0.2&lz.speed=2&lz.mass=400",
    "paper?v=1&figure=3&f.t_end=20&f.a1=2.4",
]
LESSON = """# Größe der Lücke

## A step

**Predict.** What happens to $p_E$ as the gap closes?

$$p = e^{-\\pi\\delta^2\\sqrt M/P}$$

[Try it](?model=crossing-1d&p.delta=0.05&t_end=3)

[And the formula](landau-zener?lz.delta=0.05)

### Answer

It <b>rises</b>.
"""
SWEEP = ["--model", "crossing-1d", "--vary", "delta=0.1,0.3", "--vary", "epsilon=0.05,0.1", "--members", "2"]
EXPORTS = {
    "series.csv": f"{LINKS[1]}&t_end=0.05",
    "series.npz": f"{LINKS[1]}&t_end=0.05",
    "study.csv": LINKS[13],
}


def signature(function):
    return [
        [name, each.kind.name, "required" if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    ]


def members(instance):
    """The public attributes, with a signature for each method."""
    found = {name: getattr(instance, name) for name in dir(instance) if not name.startswith("_")}
    return {name: signature(each) if inspect.ismethod(each) else None for name, each in found.items()}


def flags():
    """By command. The parser is caught on its way to parse, since it is not returned."""
    parsers, parse = [], argparse.ArgumentParser.parse_args
    argparse.ArgumentParser.parse_args = lambda self, _: parsers.append(self)
    try:
        parse_arguments([])
    finally:
        argparse.ArgumentParser.parse_args = parse
    (commands,) = (each for each in parsers[0]._actions if each.dest == "command")
    return {name: sorted(parser._option_string_actions) for name, parser in commands.choices.items()}


def interface(server):
    scenario = mdapp.Scenario(model="crossing-1d", t_end=1)
    result, public = mdapp.simulate(scenario), {name: getattr(mdapp, name) for name in mdapp.__all__}
    settings = dataclasses.fields(server.extensions["mdapp"].settings)
    return {
        "names": sorted(public),
        "functions": {name: signature(each) for name, each in public.items() if inspect.isfunction(each)},
        "classes": {
            "Scenario": members(scenario),
            "Result": members(result),
            "ExactStates": members(mdapp.exact_states(scenario, 100)),
        },
        "summary": list(result.summary()),
        "flags": flags(),
        "routes": sorted({rule.rule for rule in server.url_map.iter_rules() if "plotly" not in rule.rule}),
        "status": sorted(server.test_client().get("/status").json),
        "settings": [f"MDAPP_{each.name.upper()}" for each in settings],
    }


def download(client, name, link):
    page, _, query = link.partition("?")
    Visitor(client=client).settle(dict(parse_qsl(query)), page=page, intent="go")
    response = client.get(f"/files/{name}?{query}&page={page}")
    assert response.status_code == 200, response.text
    return response.data


def link_record(client, link):
    page, _, query = link.partition("?")
    reply = Visitor(client=client).settle(dict(parse_qsl(query)), page=page, intent="go")
    assert not reply["errors"], reply["errors"]
    record = {"link": link, "panels": [panel["id"] for panel in reply["panels"]]}
    if page in ("", "studies"):
        record["scenario"] = json.loads(download(client, "scenario.json", link))
    return record


def command(*arguments):
    return subprocess.check_output([sys.executable, "-m", "mdapp", *map(str, arguments)])


def record(folder):
    def write(name, content):
        if not isinstance(content, bytes):
            content = (json.dumps(content, indent=1, ensure_ascii=False) + "\n").encode()
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)

    os.environ["MDAPP_MOLECULE_DIR"] = str(folder / "molecules")
    command("molecule", "He", "He", "--basis", "6-31g", "--range", "1.5,6", "--name", "hehe-6-31g")
    for name, fields in SCENARIOS.items():
        write(f"scenarios/{name}.json", {"version": 1, **mdapp.Scenario(**fields).to_dict()})
    write("scenarios/by-hand.toml", TYPED_BY_HAND.encode("utf-16"))
    paths = sorted((folder / "scenarios").iterdir())
    write("summaries.json", {path.name: json.loads(command("run", path, "--json")) for path in paths})
    write("lessons/1-gap.md", LESSON.encode())
    write("sweep-rows.json", command("sweep", *SWEEP, "--output", folder / "sweep.jsonl", "--json"))
    server = create_app().server
    write("links.json", [link_record(server.test_client(), link) for link in LINKS])
    for name, link in EXPORTS.items():
        write(f"exports/{name}", download(server.test_client(), name, link))
    write("exports/script.txt", download(server.test_client(), "script.py", LINKS[6]))
    write("interface.json", interface(server))


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
