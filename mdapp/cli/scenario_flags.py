"""A scenario on the command line: a file, and flags that follow from the declared fields and models."""

from __future__ import annotations

import io
import sys
from argparse import ArgumentError, ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from mdapp.cli.terminal import progress_bar
from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.inputs.specs import Choice, Number, Spec, Vector
from mdapp.models import POTENTIALS
from mdapp.molecules.free.xyz import XYZ_SUFFIXES
from mdapp.scenario import Scenario
from mdapp.scenario.curves import mass_notes, read_curves
from mdapp.scenario.fields import DEFAULTS, FIELDS, spec_of
from mdapp.scenario.files import parse_fields, read_fields
from mdapp.scenario.given import merged
from mdapp.studies.variables import namesakes, which_is_meant

_PLACEHOLDERS = {
    "potential": "JSON",
    "curves": "FILE",
    "atoms": "TEXT_OR_FILE",
    "units": "KIND=UNIT,...",
    "psi0": "Z,Z",
    "carried": "TEXT",
    "defaults": "NAME,NAME",
}
_PARAMETER = "parameters."  # The arguments have a parameter's flag under its name with this in front.


def flag_of(field: str) -> str:
    """Returns a field's flag, such as `--t-end`."""
    return "--" + field.replace("_", "-")


def add_scenario_flags(parser: ArgumentParser) -> None:
    """Adds the file, and a way to give each key of `Scenario.to_dict`."""
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="a JSON or TOML scenario, xyz atoms or a table"
    )
    group = parser.add_argument_group("scenario", "These override the file.")
    for spec in [*map(spec_of, FIELDS), DEFAULTS]:
        group.add_argument(
            flag_of(spec.name),
            action="append" if spec.name == "units" else "store",
            metavar=_placeholder(spec),
            help=_help(spec),
        )
    group.add_argument(
        "--columns", metavar="NAME,NAME", help='what a table\'s columns are, such as "R (bohr), V11 (eV), -"'
    )
    group.add_argument("--relax", action="store_true", help="first move a free molecule's atoms to a minimum")
    _add_parameter_flags(parser)


def _placeholder(spec: Spec) -> str:
    """Returns what stands for the flag's value in the help."""
    if spec.name in _PLACEHOLDERS:
        return _PLACEHOLDERS[spec.name]
    if isinstance(spec, Number):
        return "N"
    if isinstance(spec, Vector):
        return "N,N"
    return "NAME"


def _help(spec: Spec) -> str:
    text = spec.meaning
    if isinstance(spec, Choice):
        text += f": {', '.join(spec.options)}"
    return text.replace("%", "%%")  # argparse uses the text as a format.


def _add_parameter_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("model parameters")
    group.add_argument(
        "-p", "--param", action="append", default=[], metavar="NAME=N", help="any model's parameter"
    )
    models_by_parameter: dict[str, list[str]] = {}
    for model in POTENTIALS:
        for spec in model.parameters:
            models_by_parameter.setdefault(spec.name, []).append(model.name)
    for name, models in models_by_parameter.items():
        if name in FIELDS:
            continue
        with suppress(ArgumentError):  # If the flag is taken, -p still reaches the parameter.
            group.add_argument(f"--{name}", dest=_PARAMETER + name, metavar="N", help=", ".join(models))


def scenario_from(arguments: Namespace) -> Scenario:
    """Returns the scenario of the file, if there is one, with the flags laid over it."""
    changes = _given_fields(arguments)
    changes["parameters"] = _given_parameters(arguments)
    in_file = read_fields(arguments.file) if arguments.file else {}
    if table := _table(arguments, in_file):
        changes["curves"] = table
    if "potential" in changes:
        changes["potential"] = parse_fields(changes["potential"].encode(errors="replace"))
    if "units" in changes:
        changes["units"] = _units_text(in_file.get("units"), changes["units"])
    if path := atoms_file(arguments):
        changes["atoms"] = path
    return Scenario(**merged(in_file, changes))


def _table(arguments: Namespace, in_file: Mapping[str, Any]) -> str | None:
    """Returns the table of `--curves`, or of the file if that is one, read with `--columns`."""
    if arguments.curves and "\n" in arguments.curves:  # This is the table itself.
        return read_curves(io.StringIO(arguments.curves), arguments.columns)
    if arguments.curves:
        return read_curves(arguments.curves, arguments.columns)
    if isinstance(in_file.get("curves"), Path):
        return read_curves(in_file["curves"], arguments.columns)
    if arguments.columns:
        raise InputError("--columns", "needs --curves, the file of the table", code=Code.MISSING)
    return None


def atoms_file(arguments: Namespace) -> Path | None:
    """Returns the file that `--atoms` names, or None if it holds the atoms themselves."""
    if not arguments.atoms:
        return None
    path = Path(arguments.atoms)
    with suppress(OSError):  # The atoms' own text may be too long for a file's name.
        if path.suffix.lower() in XYZ_SUFFIXES or path.exists():
            return path
    return None


def relaxed_if_asked(arguments: Namespace, scenario: Scenario) -> Scenario:
    """Returns the scenario at its minimum if `--relax` is given, and tells where that is."""
    if not arguments.relax:
        return scenario
    with progress_bar("Relaxing") as progress:
        relaxed = scenario.relaxed(progress=progress)
    print(f'mdapp: relaxed to --atoms "{relaxed.atoms}"', file=sys.stderr)
    return relaxed


def _given_fields(arguments: Namespace) -> dict[str, Any]:
    values = {name: getattr(arguments, name) for name in (*FIELDS, DEFAULTS.name)}
    return {name: value for name, value in values.items() if value is not None}


def _given_parameters(arguments: Namespace) -> dict[str, str]:
    parameters = {}
    for name, value in vars(arguments).items():
        if name.startswith(_PARAMETER) and value is not None:
            parameters[name.removeprefix(_PARAMETER)] = value
    for text in arguments.param:
        name, value = assignment("--param", text)
        parameters[name] = value
    return parameters


def _units_text(in_file: object, flags: Sequence[str]) -> str:
    """Returns all units as one text. The file's come first, so they stay unless a flag names their kind."""
    parts = []
    if isinstance(in_file, Mapping):
        parts += [f"{kind}={unit}" for kind, unit in in_file.items()]
    parts += [text.strip("{} ") for text in flags]
    return ",".join(parts)


def assignment(flag: str, text: str) -> tuple[str, str]:
    """Returns the two sides of a flag's NAME=VALUE."""
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(flag, f"{quoted(text)} must look like NAME=VALUE", code=Code.MALFORMED)
    return name.strip(), value


def flag_warnings(arguments: Namespace, scenario: Scenario) -> list[str]:
    """Returns a warning for each flag that looks as if it set a parameter, and for a table's missing mass."""
    names = namesakes(scenario, _given_fields(arguments))
    mistaken = [f"--{which_is_meant(name)}; to set that, write -p {name}=N" for name in names]
    return [*mistaken, *mass_notes(scenario.definition, scenario.given)]
