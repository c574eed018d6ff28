"""The table of a study's points."""

from collections.abc import Sequence

from mdapp.inputs.display import cell_text
from mdapp.studies.ensembles import Row, statistics_name
from mdapp.studies.overview import overview
from mdapp.views.study_points import link, sorted_groups
from mdapp.views.tables import Table

_MOST_POINTS = 400


def points_table(rows: Sequence[Row], labels: Sequence[str], quantity: str = "mean_pe") -> Table | None:
    """Returns a line for each point, which links to its run. Without rows there is no table."""
    if not rows:
        return None
    headers, lines = overview(rows, labels, quantity)
    groups = sorted_groups(rows, labels)[:_MOST_POINTS]
    steps = cell_text(float(sum(row["steps"] for row in rows)), 2)
    middle, _spread = statistics_name(groups)
    caption = f"{len(rows)} runs and {steps} steps in all. The {middle} of those that completed"
    if len(lines) > _MOST_POINTS:
        caption += f"; the first {_MOST_POINTS} points"
    return {
        "caption": caption,
        "headers": headers,
        "rows": [[cell_text(cell) for cell in line] for line in lines[:_MOST_POINTS]],
        "links": [link(group) for group in groups],
    }
