"""From the words of a command line to parsed arguments."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from typing import NoReturn

from mdapp.cli.commands import COMMANDS
from mdapp.cli.scenario_flags import add_scenario_flags, flag_of
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.specs import Vector
from mdapp.models.units import UNITS
from mdapp.scenario.fields import FIELDS
from mdapp.version import __version__

_NUMBERS = re.compile(r"-?[\d.][\d.,;eEij+-]*")  # This matches one number or several, complex ones too.
_UNIT = re.compile(rf"({'|'.join(UNITS)})[=:].*")  # This matches a word such as time=fs.


class _Parser(argparse.ArgumentParser):
    """A parser that raises an InputError where argparse would print its usage and exit."""

    def error(self, message: str) -> NoReturn:
        raise InputError("usage", f"{message}; see {self.prog} --help", code=Code.MALFORMED)


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    """Returns the arguments, with the subcommand's name in `command`."""
    words = _with_a_command(argv)
    words = _with_a_flag_before_each_unit(words)
    words = _with_numbers_attached(words)
    return _parser().parse_args(words)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mdapp", description="Ehrenfest and Car-Parrinello molecular dynamics with adaptive mass."
    )
    parser.add_argument("--version", action="version", version=f"mdapp {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True)
    for command in COMMANDS.values():
        subparser = subparsers.add_parser(
            command.name, help=command.purpose, description=command.purpose, allow_abbrev=False
        )
        for flag in command.flags:
            subparser.add_argument(flag.name, **flag.options)
        if command.takes_scenario:
            add_scenario_flags(subparser)
    return parser


def _with_a_command(words: Sequence[str]) -> Sequence[str]:
    """Puts `serve` in front if no command is named, as in `mdapp --port 9000`."""
    if not words:
        return ["serve"]
    if words[0].startswith("--") and words[0] not in ("--help", "--version"):
        return ["serve", *words]
    return words


def _with_a_flag_before_each_unit(words: Sequence[str]) -> list[str]:
    """Turns `--units energy=eV time=fs` into `--units energy=eV --units time=fs`."""
    result: list[str] = []
    for word in words:
        if _UNIT.fullmatch(word) and _ends_with_a_unit(result):
            result.append("--units")
        result.append(word)
    return result


def _ends_with_a_unit(words: Sequence[str]) -> bool:
    """Returns whether the last word gives `--units` its value."""
    if words and words[-1].startswith("--units="):
        return True
    return len(words) >= 2 and words[-2] == "--units"


def _with_numbers_attached(words: Sequence[str]) -> list[str]:
    """Joins numbers to their flag, since argparse takes the negative ones for flags of their own.

    This lets `--x0 -2,0.5`, `--x0 -2 0.5` and `--energy -1e-3` through.
    """
    vectors = [flag_of(name) for name, field in FIELDS.items() if isinstance(field.spec, Vector)]
    flags_with_lists = {"--range", "--psi0", *vectors}

    result: list[str] = []
    for word in words:
        if not (result and result[-1].startswith("--") and _NUMBERS.fullmatch(word)):
            result.append(word)
            continue
        flag, has_value, _ = result[-1].partition("=")
        if not has_value:
            result[-1] += f"={word}"
        elif flag in flags_with_lists:
            result[-1] += f" {word}"
        else:
            result.append(word)
    return result
