"""What a sweep returns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from mdapp.inputs.display import table_html
from mdapp.studies import tables
from mdapp.studies.ensembles import Row

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_SHOWN_POINTS = 20


class Sweep(list[Row]):
    """A list with a dict for each run. `varied` has the names that were varied."""

    def __init__(self, rows: Iterable[Row] = (), varied: Sequence[str] = ()) -> None:
        super().__init__(rows)
        self.varied = tuple(varied)

    def to_dict(self) -> dict[str, list[Any]]:
        """Returns columns for `pandas.DataFrame`, with one number or text in each cell."""
        flat = [tables.flattened(row) for row in self]
        return {
            name: [row.get(name) for row in flat]
            for name in dict.fromkeys(key for row in flat for key in row)
        }

    def plot(self, quantity: str = "mean_pe") -> Figure:
        """Draws a quantity against the first varied number, or a heat map over two of them.

        A point is the median of its members, or their mean if the method hops.

        Args:
            quantity: A column of `to_dict`, such as `final_pe`, `x.1`, `diabatic0` or `mean x`.

        Returns:
            A Plotly figure.

        Raises:
            ValueError: If the quantity is unknown, or no number was varied.
        """
        from mdapp.views import plots

        return plots.of_sweep(self, quantity)

    def _repr_html_(self) -> str:
        headers, lines = tables.overview(self, self.varied)
        rest = [[f"and {len(lines) - _SHOWN_POINTS} more"]] * (len(lines) > _SHOWN_POINTS)
        doubtful = sum(bool(row["warnings"]) for row in self)
        doubts = [f"{doubtful} of the runs have warnings; see their rows."] * bool(doubtful)
        return table_html(f"A sweep of {len(self)} runs", [headers, *lines[:_SHOWN_POINTS], *rest], doubts)
