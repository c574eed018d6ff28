"""What a page shows."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from mdapp.web.contract import Caution, Mark, Offer, Panel, Playback, Table, Tabs, Verdict
from mdapp.web.controls import Item


@dataclass
class Content:
    """A page fills this in as it goes, and may stop at a bad value. contract.Reply explains the parts."""

    preview: tuple[str, ...] = ()  # during a drag: the only panels that are needed
    sections: dict[str, list[Item]] | None = None  # of the side bar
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
    rows: list[dict[str, Any]] = field(default_factory=list)  # behind study.csv; they stay on the server

    def verdict(self) -> Verdict:
        return Verdict(
            headline=self.headline,
            explanation=self.explanation,
            offers=self.offers,
            cautions=self.cautions,
            mark=self.mark,
        )


def offer(label: str, changes: dict[str, str]) -> Offer:
    return {"label": label, "set": changes}


def table(caption: str, headers: list[str], rows: list[list[str]], links: list[str] | None = None) -> Table:
    return {"caption": caption, "headers": headers, "rows": rows, "links": links}
