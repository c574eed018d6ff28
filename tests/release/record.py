"""Records what a release stores and offers, for test_release.py to hold every later version to.

    python -m tests.release.record NAME

NAME is that of a Release in samples.py. Run it with that release installed.
It uses only the public names, the command line and the routes.
"""

import argparse
import dataclasses
import inspect
import json
import os
import subprocess
import sys
from urllib.parse import parse_qsl

import mdapp
from mdapp.cli.arguments import parse_arguments
from mdapp.web.app import create_app
from tests.release import samples
from tests.support.server import Visitor


def signature(function):
    return [
        [name, each.kind.name, "required" if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    ]


def is_internal(cls, name):
    declared = inspect.getattr_static(cls, name, None)
    return (declared.__doc__ or "").startswith("Internal")


def members(instance):
    """The public attributes, with a signature for each method. Those marked internal are no promise."""
    found = {name: getattr(instance, name) for name in dir(instance) if not name.startswith("_")}
    found = {name: each for name, each in found.items() if not is_internal(type(instance), name)}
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
    packet, swarm = mdapp.wave_packet(scenario, samples=1), mdapp.swarm(scenario, 8, samples=1)
    settings = dataclasses.fields(server.extensions["mdapp"].settings)
    return {
        "names": sorted(public),
        "functions": {name: signature(each) for name, each in public.items() if inspect.isfunction(each)},
        "classes": {
            "Scenario": members(scenario),
            "Result": members(result),
            "ExactStates": members(mdapp.exact_states(scenario, 100)),
            "Packet": members(packet),
            "Swarm": members(swarm),
            "Sweep": members(mdapp.sweep(scenario, {"epsilon": [0.1]})),
        },
        "fields": list(inspect.signature(mdapp.Scenario).parameters),
        "columns": list(result.to_dict()),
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
    if page in ("", "studies", "compare"):
        record["scenario"] = json.loads(download(client, "scenario.json", link))
    return record


def command(*arguments):
    return subprocess.check_output([sys.executable, "-m", "mdapp", *map(str, arguments)])


def packet_and_swarm(fields):
    scenario = mdapp.Scenario(**fields)
    return {
        "packet": mdapp.wave_packet(scenario, samples=2).summary(),
        "swarm": mdapp.swarm(scenario, 64, samples=2).summary(),
    }


def record(release):
    folder = release.folder

    def write(name, content):
        if not isinstance(content, bytes):
            content = (json.dumps(content, indent=1, ensure_ascii=False) + "\n").encode()
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)

    os.environ["MDAPP_MOLECULE_DIR"] = str(folder / "molecules")
    command("molecule", "He", "He", "--basis", "6-31g", "--range", "1.5,6", "--name", "hehe-6-31g")
    scenarios = release.scenarios | {"own-molecule": samples.SCENARIOS["own-molecule"]}
    for name, fields in scenarios.items():
        write(f"scenarios/{name}.json", {"version": 1, **mdapp.Scenario(**fields).to_dict()})
    write("scenarios/by-hand.toml", samples.TYPED_BY_HAND.encode("utf-16"))
    paths = sorted((folder / "scenarios").iterdir())
    write("summaries.json", {path.name: json.loads(command("run", path, "--json")) for path in paths})
    write("swarms.json", {name: packet_and_swarm(fields) for name, fields in samples.SWARMS.items()})
    write("python-links.json", {name: mdapp.Scenario(**each).link("") for name, each in scenarios.items()})
    write("lessons/1-gap.md", samples.LESSON.encode())
    write("lessons/2-hops.md", samples.SCENE_LESSON.encode())
    write("sweep-rows.json", command("sweep", *release.sweep, "--output", folder / "sweep.jsonl", "--json"))

    server = create_app().server
    client = server.test_client()
    write("links.json", [link_record(client, link) for link in release.links])
    for name, link in release.exports.items():
        write(f"exports/{name}", download(client, name, link))
    write("exports/script.txt", download(client, "script.py", release.script))
    write("exports/comparison.csv", download(client, "study.csv", samples.COMPARISON))
    write("exports/comparison.txt", download(client, "script.py", samples.COMPARISON))
    uploads = {path.name: client.post("/files/scenario", data=path.read_bytes()).json for path in paths}
    write("uploads.json", uploads)
    write("interface.json", interface(server))


if __name__ == "__main__":
    (chosen,) = (release for release in samples.RELEASES if release.name == sys.argv[1])
    record(chosen)
