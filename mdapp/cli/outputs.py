"""The files that a command may write. They are checked before the work begins, so that none of it is lost."""

from __future__ import annotations

import os
from argparse import Namespace
from pathlib import Path
from typing import Any

from mdapp.inputs.errors import InputError
from mdapp.studies import tables

_SUFFIXES = {"series": (".csv", ".npz"), "figure": (".html", ".htm")}


def check(arguments: Namespace) -> None:
    for name, suffixes in _SUFFIXES.items():
        if not (path := getattr(arguments, name, None)):
            continue
        if path.suffix.lower() not in suffixes:
            raise InputError(f"--{name}", f"the file's name must end in {' or '.join(suffixes)}")
        if (
            path.is_dir()
            or not path.parent.is_dir()
            or not os.access(path if path.exists() else path.parent, os.W_OK)
        ):
            raise InputError(f"--{name}", f"cannot write {str(path)!r}; its folder must exist and allow it")


def write(arguments: Namespace, result: Any) -> None:
    if path := getattr(arguments, "series", None):
        runs = {
            result.scenario.mass_rule
            if result.scenario.solver.method.has_fictitious_mass
            else result.scenario.method: result
        }
        _save(
            "--series",
            path,
            tables.series_as_csv(runs).encode()
            if path.suffix.lower() == ".csv"
            else tables.series_as_npz(runs),
        )
    if arguments.figure:  # with Plotly inside, so that it opens without a network
        _save("--figure", arguments.figure, result.plot().to_html(include_plotlyjs=True).encode())


def _save(flag: str, path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(flag, f"cannot write {str(path)!r}: {error.strerror}") from None
