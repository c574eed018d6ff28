"""The files that a command may write. They are checked before the work begins, so that none of it is lost."""

from __future__ import annotations

import itertools
from argparse import Namespace
from pathlib import Path

from mdapp.api.public import PublicResult
from mdapp.api.studies import Sweep
from mdapp.exports.files import FIGURE_SUFFIXES, SERIES_SUFFIXES, check_destination, is_same_file
from mdapp.inputs.errors import Code, InputError

_SUFFIXES = {"--series": SERIES_SUFFIXES, "--figure": FIGURE_SUFFIXES}


def check_outputs(arguments: Namespace) -> None:
    """Raises an InputError for a file that has the wrong suffix, cannot be written, or is named twice."""
    for flag, path in _asked_for(arguments).items():
        check_destination(flag, path, _SUFFIXES[flag])

    others = {"the scenario's file": arguments.file, "--output": getattr(arguments, "output", None)}
    named = {name: Path(path) for name, path in others.items() if path} | _asked_for(arguments)
    for (first, first_path), (second, second_path) in itertools.combinations(named.items(), 2):
        if is_same_file(first_path, second_path):
            problem = f"{str(second_path)!r} is also {first}, which it would replace; choose another name"
            raise InputError(second, problem, code=Code.CONFLICT)


def write_outputs(arguments: Namespace, result: PublicResult | Sweep) -> None:
    """Saves the result in each file that was asked for."""
    for flag, path in _asked_for(arguments).items():
        try:
            result.save(path)
        except InputError as error:
            if error.field == "path":
                raise error.at(flag) from None
            raise


def _asked_for(arguments: Namespace) -> dict[str, Path]:
    """Returns the path of each file, by its flag. Not every command has every flag."""
    paths = {flag: getattr(arguments, flag.removeprefix("--"), None) for flag in _SUFFIXES}
    return {flag: path for flag, path in paths.items() if path}
