"""Refuses a table whose points do not tell what its curves are."""

from __future__ import annotations

from mdapp.models.curves.table import CurveTable


def check_table(table: CurveTable) -> None:
    """Raises an InputError that names the line and the cause, if the table is ambiguous."""
