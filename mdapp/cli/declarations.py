"""What the declaration of a command holds, and the flags that several commands have."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any


class Flag:
    """A flag or a positional argument. Its options are those of `argparse`'s `add_argument`."""

    def __init__(self, name: str, **options: Any) -> None:
        self.name = name
        self.options = options


@dataclass(frozen=True, kw_only=True)
class Command:
    """A subcommand of `mdapp`.

    Attributes:
        name: The word that calls it.
        purpose: Its line in the help.
        flags: Its own flags.
        run: What it does with the parsed arguments. It raises an InputError for a bad input.
        takes_scenario: Whether it also takes a scenario's file, and a flag for each field and parameter.
    """

    name: str
    purpose: str
    flags: Sequence[Flag]
    run: Callable[[Namespace], None]
    takes_scenario: bool = False


JSON = Flag("--json", action="store_true", help="print JSON")
FIGURE = Flag("--figure", type=Path, metavar="FILE", help="write a figure there: .html, .svg, .png or .pdf")
WIDTH = Flag("--width", metavar="LENGTH", help="the printed width of --figure, such as 8.5cm or 3.4in (17cm)")
SCHEDULER = Flag("--scheduler", metavar="URL", help="run on this Dask cluster")
