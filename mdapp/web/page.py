"""What a page declares. Its route, its link in the header and the keys of its URL follow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from mdapp.description.base import DescriptionT, Reader
from mdapp.description.explorer import PinsSetting
from mdapp.description.names import name_of
from mdapp.description.pins import damaged_pin
from mdapp.inputs.errors import InputError
from mdapp.scenario.links.query import State, parse_query
from mdapp.service.computations import Computations
from mdapp.web import free_molecules
from mdapp.web.content import Content, Sections
from mdapp.web.editor import editor
from mdapp.web.free_molecules import names_a_molecule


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
        explain_molecule: If the page cannot show a free molecule, this fills in the reason in its place.
    """

    title: str
    reader: Reader[DescriptionT]
    controls: Callable[[DescriptionT], Sections]
    show: Callable[[DescriptionT, Computations, Content], None]
    judge: Callable[[DescriptionT, Computations, Content], object] | None = None
    script: Callable[[DescriptionT, Computations], str] | None = None
    position: int = 100
    explain_molecule: Callable[[State, Content], None] | None = None

    @property
    def path(self) -> str:
        return self.reader.path

    @property
    def keys(self) -> tuple[str, ...]:
        """Its keys, beyond those of a scenario."""
        return self.reader.keys

    def solves_a_molecule(self, state: State) -> bool:
        """Returns whether the page has a free molecule to solve: its own, or a pinned one."""
        return self._has_own_molecule(state) or bool(self._pinned_molecules(state))

    def declines_molecule(self, state: State) -> bool:
        """Returns whether the state has a free molecule that this page cannot show, and so must not read."""
        return self.explain_molecule is not None and names_a_molecule(state)

    def prepare(self, state: State, computations: Computations) -> None:
        """Gets these molecules ready, so that reading the state takes no time. A bad one raises."""
        if self._has_own_molecule(state):
            free_molecules.prepare(state, computations)
        for key, pinned in self._pinned_molecules(state).items():
            try:
                free_molecules.prepare(pinned, computations)
            except InputError as error:
                raise damaged_pin(key, error) from None

    def _has_own_molecule(self, state: State) -> bool:
        return self.reader.takes_scenario and not self.explain_molecule and names_a_molecule(state)

    def _pinned_molecules(self, state: State) -> dict[str, State]:
        pins = {key: parse_query(state[key]) for key in PinsSetting().keys if key in state}
        return {key: pinned for key, pinned in pins.items() if key in self.keys and names_a_molecule(pinned)}

    def sections(self, state: State) -> Sections:
        """Returns the side bar for a state, and solves nothing. A bad value raises."""
        if self.explain_molecule and names_a_molecule(state):
            content = Content()
            self.explain_molecule(state, content)
            return content.sections
        description = self.reader.read(state)
        description.check()
        return self._sections(state, description)

    def fill(self, state: State, computations: Computations, content: Content) -> None:
        """Fills in the content for a state. A bad value raises."""
        if self.explain_molecule and names_a_molecule(state):
            self.explain_molecule(state, content)
            return
        description = self.reader.read(state)
        if not content.preview:
            content.name = name_of(description)
            content.sections = self._sections(state, description)
        content.downloads.append("scenario.json")
        self.show(description, computations, content)

    def _sections(self, state: State, description: DescriptionT) -> Sections:
        if not self.reader.takes_scenario:
            return self.controls(description)
        return {"editor": editor(state, state)} | self.controls(description)
