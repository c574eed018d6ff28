"""What a sweep gives."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mdapp.studies.ensembles import Row


class SweepRows(list[Row]):
    """A list with a dict for each run. `varied` has the names that were varied."""

    def __init__(self, rows: Iterable[Row] = (), varied: Sequence[str] = ()) -> None:
        super().__init__(rows)
        self.varied = tuple(varied)
