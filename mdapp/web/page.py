"""What a page declares. Its route, its link in the header and the keys of its URL follow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from mdapp.description.base import DescriptionT, Reader
from mdapp.scenario.links.query import State
from mdapp.service.computations import Computations
from mdapp.web.content import Content, Sections
from mdapp.web.editor import editor


@dataclass(frozen=True, kw_only=True)
class Page(Generic[DescriptionT]):
    """One page. Each of its functions works from the description that `reader` makes of the state.

    Attributes:
        title: Its name in the header.
        reader: What reads its description, and knows its path and its keys.
        controls: Returns the sections of the side bar.
        show: Fills in the rest of the content.
        judge: Fills in the verdict alone. It is asked for once the controls rest, and may start checks.
        script: Returns the Python that gives the page's numbers.
        position: Its place in the header.
    """

    title: str
    reader: Reader[DescriptionT]
    controls: Callable[[DescriptionT], Sections]
    show: Callable[[DescriptionT, Computations, Content], None]
    judge: Callable[[DescriptionT, Computations, Content], object] | None = None
    script: Callable[[DescriptionT, Computations], str] | None = None
    position: int = 100

    @property
    def path(self) -> str:
        return self.reader.path

    @property
    def keys(self) -> tuple[str, ...]:
        """Its keys, beyond those of a scenario."""
        return self.reader.keys

    def sections(self, state: State) -> Sections:
        """Returns the side bar for a state, and solves nothing. A bad value raises."""
        description = self.reader.read(state)
        description.check()
        return self._sections(state, description)

    def fill(self, state: State, computations: Computations, content: Content) -> None:
        """Fills in the content for a state. A bad value raises."""
        description = self.reader.read(state)
        if not content.preview:
            content.sections = self._sections(state, description)
        content.downloads.append("scenario.json")
        self.show(description, computations, content)

    def _sections(self, state: State, description: DescriptionT) -> Sections:
        if not self.reader.takes_scenario:
            return self.controls(description)
        return {"editor": editor(state, state)} | self.controls(description)
