"""What a command shows. Results go to stdout, and all else to stderr."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import rich.progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mdapp.computation import Progress
from mdapp.inputs.display import cell_text

DIGITS = 6
_WIDTH_IN_A_PIPE = 200  # A file or a pipe has no width of its own.


def warn(*texts: str) -> None:
    """Prints each text as a warning."""
    for text in texts:
        print("mdapp: warning:", text, file=sys.stderr)


def print_json(value: object) -> None:
    """Prints the value as indented JSON."""
    print(json.dumps(value, indent=2))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]], *, ruled: bool = False) -> None:
    """Prints a table, with a line between the rows if it is `ruled`. Nothing in it is read as markup."""
    table = Table(show_lines=ruled)
    for header in headers:
        table.add_column(Text(header), overflow="fold")
    for row in rows:
        table.add_row(*(Text(cell_text(value, DIGITS)) for value in row))
    Console(width=None if sys.stdout.isatty() else _WIDTH_IN_A_PIPE).print(table)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """Yields a function that is told the share that is done. A terminal shows a bar until the work ends."""
    console = Console(stderr=True)
    with rich.progress.Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)
