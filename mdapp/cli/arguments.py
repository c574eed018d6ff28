"""The command line's grammar. The flags of a scenario follow from the declared fields."""

from __future__ import annotations

import argparse
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from mdapp.dynamics.driver.kernels import FAMILIES
from mdapp.inputs.errors import InputError, quoted
from mdapp.inputs.specs import Choice, Number, Vector
from mdapp.models import POTENTIALS
from mdapp.models.units import UNITS
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import FIELDS, spec_of
from mdapp.scenario.files import parse_fields, read_fields
from mdapp.scenario.given import merged
from mdapp.studies.sweeps import namesakes, which_is_meant
from mdapp.version import __version__

_NUMERIC = re.compile(r"-?[\d.][\d.,;eEij+-]*")
_UNIT = re.compile(rf"({'|'.join(UNITS)})[=:].*")
_METAVARS = {"potential": "JSON", "units": "KIND=UNIT,...", "psi0": "Z,Z"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError("usage", f"{message}; see {self.prog} --help")


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="mdapp", description="Ehrenfest and Car-Parrinello molecular dynamics with adaptive mass."
    )
    parser.add_argument("--version", action="version", version=f"mdapp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    serve = command("serve", "Start the dashboard (the default)")
    serve.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other machines in")
    serve.add_argument("--port", default="8050", help="0 picks a free one")
    serve.add_argument("--open", action="store_true", help="open it in a browser")

    run, sweep = command("run", "Solve one scenario"), command("sweep", "Solve a scenario for many values")
    run.add_argument("--check", action="store_true", help="solve with finer steps too, and compare")
    sweep.add_argument(
        "--vary", action="append", required=True, metavar="NAME=V1,V2", help="repeat for a grid"
    )
    sweep.add_argument("--members", default="1", metavar="N", help="nearby starts for each point")
    sweep.add_argument("--output", metavar="FILE", help="keep each run here as it ends, and resume from it")
    sweep.add_argument("--csv", action="store_true", help="print every run as CSV")
    paper = command("paper", "Check each quantitative claim of the paper")
    paper.add_argument("--markdown", action="store_true", help="print a Markdown table")
    packet = command("packet", "Solve a scenario's wave packet exactly, in one or two coordinates")
    swarm = command("swarm", "Average many trajectories that are drawn from the wave packet")
    swarm.add_argument("--members", default="2000", metavar="N", help="how many trajectories (2000)")
    for each in (sweep, paper, swarm):
        each.add_argument("--scheduler", metavar="URL", help="run on this Dask cluster")
    for each in (run, sweep, paper, packet, swarm):
        each.add_argument("--json", action="store_true", help="print JSON")
    run.add_argument("--series", type=Path, metavar="FILE", help="write the series there, as .csv or .npz")
    for each in (run, sweep, packet, swarm):
        each.add_argument(
            "--figure", type=Path, metavar="FILE", help="write a figure there, as one .html file"
        )
        _add_scenario_flags(each)

    molecule = command("molecule", "Tabulate a closed-shell diatomic with PySCF")
    molecule.add_argument("atoms", nargs="*", metavar="ATOM", help="two element symbols, such as Li H")
    molecule.add_argument("--basis", default="sto-3g")
    molecule.add_argument("--charge", default="0")
    molecule.add_argument("--range", default="1;5", metavar="R1,R2", help="bond lengths to cover, in bohr")
    molecule.add_argument("--start", metavar="R", help="the bond length that runs start from")
    molecule.add_argument("--name", help="the model's name")
    molecule.add_argument(
        "--rebuild", type=Path, metavar="FOLDER", help="write the four shipped tables there instead"
    )

    compile_ = command("compile", "Compile the solver now, not at its first use")
    compile_.add_argument(
        "kernels", nargs="*", metavar="KERNEL", help=f"of {', '.join(FAMILIES)}; by default all"
    )

    is_bare = not argv or (argv[0].startswith("--") and argv[0] not in ("--help", "--version"))
    return parser.parse_args(_with_values_attached(["serve", *argv] if is_bare else argv))


def _flag(field: str) -> str:
    return f"--{field.replace('_', '-')}"


def _add_scenario_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a scenario in JSON or TOML")
    group = parser.add_argument_group("scenario", "These override the file.")
    for name in FIELDS:
        spec = spec_of(name)
        options = f": {', '.join(spec.options)}" if isinstance(spec, Choice) else ""
        kind = "N" if isinstance(spec, Number) else "N,N" if isinstance(spec, Vector) else "NAME"
        group.add_argument(
            _flag(name),
            action="append" if name == "units" else "store",
            metavar=_METAVARS.get(name, kind),
            help=(spec.help + options).replace("%", "%%"),
        )
    group = parser.add_argument_group("model parameters")
    group.add_argument(
        "-p", "--param", action="append", default=[], metavar="NAME=N", help="any model's parameter"
    )
    owners: dict[str, list[str]] = {}
    for model in POTENTIALS:
        for spec in model.parameters:
            owners.setdefault(spec.name, []).append(model.name)
    for name, models in owners.items():
        if name not in FIELDS:
            with suppress(argparse.ArgumentError):  # the flag is taken, and -p reaches the parameter
                group.add_argument(
                    f"--{name}", dest=f"parameters.{name}", metavar="N", help=", ".join(models)
                )


def _with_values_attached(argv: Sequence[str]) -> list[str]:
    """Lets `--x0 -2,0.5`, `--x0 -2 0.5` and `--energy -1e-3` through, which argparse takes for flags."""
    lists = [f"{_flag(name)}=" for name, field in FIELDS.items() if isinstance(field.spec, Vector)]
    words: list[str] = []
    for word in argv:
        if words and _UNIT.fullmatch(word) and "--units" in (words[-1].partition("=")[0], *words[-2:-1]):
            words += ["--units"] * (words[-1] != "--units")  # as in --units energy=eV time=fs
        last = words[-1] if words and _NUMERIC.fullmatch(word) else ""
        if last.startswith(("--range=", "--psi0=", *lists)):
            words[-1] += f" {word}"
        elif last.startswith("--") and "=" not in last:
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def assignment(flag: str, text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(flag, f"{quoted(text)} must look like NAME=VALUE")
    return name.strip(), value


def flag_warnings(arguments: argparse.Namespace, scenario: Scenario) -> list[str]:
    """About flags that look as if they set a parameter of the model."""
    names = namesakes(scenario, [name for name in FIELDS if getattr(arguments, name) is not None])
    return [f"--{which_is_meant(name)}; to set that, write -p {name}=N" for name in names]


def scenario_from(arguments: argparse.Namespace) -> Scenario:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    changes: dict[str, Any] = {name: given[name] for name in FIELDS if name in given}
    if "potential" in changes:
        changes["potential"] = parse_fields(changes["potential"].encode(errors="replace"))
    if "units" in changes:
        changes["units"] = ",".join(each.strip("{} ") for each in changes["units"])
    parameters = {
        name.partition(".")[2]: value for name, value in given.items() if name.startswith("parameters.")
    }
    parameters |= dict(assignment("--param", text) for text in arguments.param)
    fields = read_fields(arguments.file) if arguments.file else {}
    if "units" in changes and isinstance(own := fields.get("units"), Mapping):  # the others stay
        changes["units"] = ",".join([*(f"{kind}={unit}" for kind, unit in own.items()), changes["units"]])
    return Scenario(**merged(fields, changes | {"parameters": parameters}))
