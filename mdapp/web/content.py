"""What a page puts on the screen."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from mdapp.description.names import PageName
from mdapp.views.motion import Playback
from mdapp.views.panels import Panel
from mdapp.views.tables import Table
from mdapp.web.contract import Caution, Mark, Offer, Tabs, Verdict
from mdapp.web.controls import Item

Sections = dict[str, list[Item]]  # These are the parts of the side bar, by name.


class Unfinished(Exception):
    """A download needs a computation that has not finished. The message says which."""


@dataclass
class Content:
    """A page fills this in as it goes, and may stop at a bad value. contract.Reply explains the parts."""

    preview: tuple[str, ...] = ()  # During a drag, only these panels are needed.
    name: PageName | None = None
    sections: Sections = field(default_factory=dict)
    panels: list[Panel] | None = None
    arrangement: str = "even"
    headline: str = ""
    explanation: str = ""
    offers: list[Offer] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    mark: Mark | None = None
    notices: list[str] = field(default_factory=list)
    facts: Table | None = None
    table: Table | None = None
    tabs: Tabs | None = None
    playback: Playback | None = None
    pin: str = ""
    downloads: list[str] = field(default_factory=list)
    rows: Iterable[dict[str, Any]] = ()  # They stay on the server, for study.csv.

    def offer_rows(self, rows: Iterable[dict[str, Any]]) -> None:
        """Offers the rows so far as a download. A generator is run only if the file is asked for."""
        self.rows = rows
        self.downloads.append("study.csv")

    def verdict(self) -> Verdict:
        return Verdict(
            headline=self.headline,
            explanation=self.explanation,
            offers=self.offers,
            cautions=self.cautions,
            mark=self.mark,
        )


def offer(label: str, changes: dict[str, str]) -> Offer:
    """Returns a button that changes some keys of the state. An empty text removes its key."""
    return {"label": label, "set": changes}


def offer_longer_run(t_end: float) -> Offer:
    """Returns the button that makes a run three times as long."""
    return offer("Run for longer", {"t_end": f"{3 * t_end:.3g}"})


def table(caption: str, headers: list[str], rows: list[list[str]], links: list[str] | None = None) -> Table:
    return {"caption": caption, "headers": headers, "rows": rows, "links": links}
