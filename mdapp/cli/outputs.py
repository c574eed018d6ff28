"""The files that a command may write. They are checked before the work begins, so that none of it is lost."""

from __future__ import annotations

import itertools
from argparse import Namespace
from pathlib import Path

from mdapp.api.public import PublicResult
from mdapp.api.runs import Result
from mdapp.api.studies import Sweep
from mdapp.cli.declarations import Flag
from mdapp.cli.scenario_flags import atoms_file
from mdapp.exports.files import FIGURE_SUFFIXES, check_destination, is_same_file
from mdapp.exports.pictures import checked_width
from mdapp.exports.xyz import series_suffixes
from mdapp.inputs.errors import Code, InputError
from mdapp.scenario import Scenario
from mdapp.views import plots

_FLAGS = ("--series", "--figure")

VIEWS = Flag("--views", metavar="NAMES", help="what --figure draws, such as energies,spectrum (the Overview)")
MEASURE = Flag("--measure", metavar="ATOMS", help="the bonds and angles in --figure, such as O1-H2,H2-O1-H3")


def check_outputs(arguments: Namespace, scenario: Scenario) -> None:
    """Raises an InputError for a file that has the wrong suffix, cannot be written, or is named twice."""
    suffixes = {"--series": series_suffixes(scenario.definition), "--figure": FIGURE_SUFFIXES}
    for flag, path in _asked_for(arguments).items():
        check_destination(flag, path, suffixes[flag])
    _check_print(arguments)

    others = {
        "the scenario's file": arguments.file,
        "the file of --atoms": atoms_file(arguments),
        "the file of --curves": arguments.curves,
        "--output": getattr(arguments, "output", None),
    }
    named = {name: Path(path) for name, path in others.items() if path} | _asked_for(arguments)
    for (first, first_path), (second, second_path) in itertools.combinations(named.items(), 2):
        if is_same_file(first_path, second_path):
            problem = f"{str(second_path)!r} is also {first}, which it would replace; choose another name"
            raise InputError(second, problem, code=Code.CONFLICT)


def _check_print(arguments: Namespace) -> None:
    """Raises an InputError for a bad width, or for a figure that cannot be drawn on this computer."""
    if arguments.figure:
        try:
            checked_width(arguments.figure, arguments.width)
        except InputError as error:
            raise error.at("--width" if error.field == "width" else "--figure") from None
    elif arguments.width is not None:
        problem = "is that of --figure, which is not given; a packet's are --widths, and -p sets a parameter"
        raise InputError("--width", problem, code=Code.CONFLICT)


def check_views(arguments: Namespace, scenario: Scenario) -> None:
    """Raises an InputError for views that the scenario's run would not have, or that no figure would hold."""
    names = plots.view_names(arguments.views)
    if not (names or arguments.measure):
        return
    if not arguments.figure:
        flag = "--views" if names else "--measure"
        raise InputError(flag, "needs --figure, the file to draw them in", code=Code.CONFLICT)
    try:
        plots.check_views(scenario, names, arguments.measure)
    except InputError as error:
        raise error.at(f"--{error.field}") from None


def write_outputs(arguments: Namespace, result: PublicResult | Sweep) -> None:
    """Saves the result in each file that was asked for."""
    for flag, path in _asked_for(arguments).items():
        try:
            if flag == "--series":
                result.save(path)
            elif isinstance(result, Result):
                figure = result.plot(views=plots.view_names(arguments.views), measure=arguments.measure)
                figure.save(path, width=arguments.width)
            else:
                result.save(path, width=arguments.width)
        except InputError as error:
            if error.field == "path":
                raise error.at(flag) from None
            raise


def _asked_for(arguments: Namespace) -> dict[str, Path]:
    """Returns the path of each file, by its flag. Not every command has every flag."""
    paths = {flag: getattr(arguments, flag.removeprefix("--"), None) for flag in _FLAGS}
    return {flag: path for flag, path in paths.items() if path}
