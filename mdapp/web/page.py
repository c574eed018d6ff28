"""What a page declares. Its route, its link in the header and the keys of its URL follow."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from mdapp.scenario.links.state import State
from mdapp.service.computations import Computations
from mdapp.web.content import Content


@dataclass(frozen=True, kw_only=True)
class Page:
    path: str
    title: str
    show: Callable[[State, Computations, Content], None]
    # Fills in the verdict alone. It is asked for once the controls rest, and may start checks.
    judge: Callable[[State, Computations, Content], object] | None = None
    # Downloads, by name, that differ from the explorer's.
    exports: Mapping[str, Callable[[State], str]] = field(default_factory=dict)
    keys: tuple[str, ...] = ()  # beyond those of a scenario; one that ends in "." is a prefix
    position: int = 100  # in the header
