"""The table of a study's points."""

from collections.abc import Sequence

from mdapp.inputs.display import cell_text
from mdapp.studies.ensembles import SUMMARY_NUMBERS, Group, Row
from mdapp.studies.overview import further_cells, further_headers
from mdapp.views.study_names import Named, digits_for, digits_to_tell_apart
from mdapp.views.study_points import link, sorted_groups
from mdapp.views.tables import Table

_MOST_POINTS = 400
_USUAL_HEADERS = SUMMARY_NUMBERS | {"series": "curve", "tolerance": "tolerance ε"}


def points_table(
    rows: Sequence[Row], labels: Sequence[str], quantity: str = "mean_pe", names: Sequence[Named] = ()
) -> Table | None:
    """Returns a line for each point, which links to its run. Without rows there is no table.

    `names` has those labels, and that quantity, whose headers depend on the scenario.
    """
    if not rows:
        return None
    groups = sorted_groups(rows, labels, by=quantity)
    shown = groups[:_MOST_POINTS]
    columns = [_label_column([group.labels[k] for group in groups]) for k in range(len(labels))]
    values = [group.median(quantity) for group in groups]
    digits = digits_for(values)
    columns.append([cell_text(value, digits) for value in values])

    lines = []
    for k, group in enumerate(shown):
        further = [cell_text(cell) for cell in further_cells(group, quantity)]
        lines.append([column[k] for column in columns] + further)
    titles = _USUAL_HEADERS | {each.key: each.title for each in names}
    headers = [titles.get(key, key) for key in (*labels, quantity)]
    headers += further_headers(groups, quantity)
    if len(rows) == len(groups):  # Single runs have no spread.
        for line in (headers, *lines):
            del line[len(columns)]
    return {
        "caption": _caption(groups, titles.get(quantity, quantity)),
        "headers": headers,
        "rows": lines,
        "links": [link(group) for group in shown],
    }


def _label_column(labels: Sequence[object]) -> list[str]:
    digits = digits_to_tell_apart(label for label in labels if isinstance(label, float))
    return [cell_text(label, digits) for label in labels]


def _caption(groups: Sequence[Group], quantity: str) -> str:
    rows = [row for group in groups for row in group.rows]
    steps = cell_text(float(sum(row["steps"] for row in rows)))
    runs = "1 run" if len(rows) == 1 else f"{len(rows)} runs"
    sentences = [f"{runs} and {steps} steps in all"]
    if len(rows) > len(groups):
        if any(group.hops for group in groups):
            sentences.append("A line has the means of the members that completed, and opens their ensemble")
        else:
            sentences.append(f"A line is the middle member by {quantity}, or the higher of two, and opens it")
    if len(groups) > _MOST_POINTS:
        sentences.append(f"These are the first {_MOST_POINTS} of {len(groups)} points")
    return ". ".join(sentences)
