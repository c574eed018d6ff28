"""The files that a command may write. They are checked before the work begins, so that none of it is lost."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from mdapp.api.public import PublicResult
from mdapp.api.studies import Sweep
from mdapp.exports.files import FIGURE_SUFFIXES, SERIES_SUFFIXES, check_destination
from mdapp.inputs.errors import InputError

_SUFFIXES = {"--series": SERIES_SUFFIXES, "--figure": FIGURE_SUFFIXES}


def check_outputs(arguments: Namespace) -> None:
    """Raises an InputError for a file that has the wrong suffix for its flag, or cannot be written."""
    for flag, path in _asked_for(arguments).items():
        check_destination(flag, path, _SUFFIXES[flag])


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
