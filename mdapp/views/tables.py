"""The type of a table of texts, which a page shows beside its panels."""

from typing import NotRequired

from typing_extensions import TypedDict

from mdapp.views.traces import Ink, LineStyle, Link


class Table(TypedDict):
    caption: str
    headers: list[str]
    rows: list[list[str]]
    links: list[Link] | None  # There is one for each row.
    inks: NotRequired[list[Ink]]
    lines: NotRequired[list[LineStyle]]  # These go with the inks.
    explanations: NotRequired[dict[str, str]]  # The keys are headers.
