"""What a page shows."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from mdapp.web.controls import Item
from mdapp.web.panels.base import Panel


@dataclass
class View:
    """A page fills this in as it goes. If it stops at a bad value, what is still None stays as it was."""

    sections: dict[str, list[Item]] | None = None  # of the side bar
    panels: list[Panel] | None = None
    arrangement: str = "columns-2"  # a class in assets/board.css
    headline: str = ""
    offers: list[dict[str, Any]] = field(default_factory=list)  # buttons that follow the headline
    notices: list[str] = field(default_factory=list)
    facts: dict[str, Any] | None = None  # a small table beside the headline
    table: dict[str, Any] | None = None  # a large one under the panels
    tabs: dict[str, Any] | None = None
    playback: dict[str, Any] | None = None
    pin: str = ""  # the query string of the run that "Pin" keeps
    downloads: list[str] = field(default_factory=list)  # the files that this view can give
    rows: list[dict[str, Any]] = field(default_factory=list)  # behind study.csv; they stay on the server


def offer(label: str, changes: dict[str, str]) -> dict[str, Any]:
    """A button that sets some keys of the state; an empty value removes the key."""
    return {"label": label, "set": changes}


def table(
    caption: str, headers: list[str], rows: list[list[str]], links: list[str] | None = None
) -> dict[str, Any]:
    return {"caption": caption, "headers": headers, "rows": rows, "links": links}
