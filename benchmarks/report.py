"""Markdown tables on stdout, and a failing exit status where a target is missed."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mdapp.inputs.display import cell_text


class Target(NamedTuple):
    name: str
    measured: float
    aim: str
    is_met: bool


def at_most(bound: float, name: str, measured: float) -> Target:
    return Target(name, float(measured), f"at most {bound:g}", measured <= bound)


def at_least(bound: float, name: str, measured: float) -> Target:
    return Target(name, float(measured), f"at least {bound:g}", measured >= bound)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints each row as soon as it is there."""
    print()
    _print_row(headers)
    _print_row(["---"] * len(headers))
    for row in rows:
        _print_row(row)


def targets(rows: Sequence[Target]) -> None:
    """Prints the measurements beside their targets, and exits with a failure if any is missed."""
    table(
        ["Measure", "Result", "Target", "Met"],
        [(row.name, row.measured, row.aim, "yes" if row.is_met else "no") for row in rows],
    )
    if not all(row.is_met for row in rows):
        raise SystemExit(1)


def _print_row(cells: Sequence[object]) -> None:
    print("|", " | ".join(cell_text(cell) for cell in cells), "|", flush=True)
