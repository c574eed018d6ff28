"""The Paper page: one of the paper's figures with the reader's changes, or the list of its claims."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Annotated, Any

from mdapp.description.base import Description, Reader
from mdapp.description.settings import Setting
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Choice, Spec
from mdapp.scenario.core import Scenario
from mdapp.scenario.links.query import State, read, value_text
from mdapp.studies.paper.figures import FIGURES, Figure
from mdapp.studies.variables import variables

CHANGE_PREFIX = "f."
_CLAIMS = "claims"

Changes = tuple[tuple[str, Any], ...]  # Each is the name of a variable, and its value.


def _menu_title(name: str) -> str:
    number = "Appendix" if name == "appendix" else name
    return f"{number}. {FIGURES[name].title}"


FIGURE = Choice(
    "figure",
    "Figure",
    "From the paper, computed as you look",
    options={name: _menu_title(name) for name in FIGURES} | {_CLAIMS: "Do its claims hold?"},
    default="1",
)


@lru_cache(maxsize=len(FIGURES))
def adjustable_specs(figure_name: str) -> dict[str, Spec]:
    """Returns what a reader may change in a figure, by the variable's name. Each spec has its key as name."""
    figure = FIGURES[figure_name]
    specs = variables(figure.scenario())
    return {name: replace(specs[name], name=CHANGE_PREFIX + name) for name in figure.adjustable}


class ChangesSetting(Setting[Changes]):
    """Where the figure departs from the paper's values."""

    @property
    def keys(self) -> tuple[str, ...]:
        names = dict.fromkeys(name for figure in FIGURES.values() for name in figure.adjustable)
        return tuple(CHANGE_PREFIX + name for name in names)

    def read(self, state: State) -> Changes:
        specs = adjustable_specs(read(state, FIGURE))
        return tuple((name, read(state, spec)) for name, spec in specs.items() if spec.name in state)

    def write(self, value: Changes) -> dict[str, str]:
        return {CHANGE_PREFIX + name: value_text(changed) for name, changed in value}


@dataclass(frozen=True, kw_only=True)
class Paper(Description):
    """What every part of the page has."""

    path = "paper"

    name: Annotated[str, FIGURE]


@dataclass(frozen=True, kw_only=True)
class Claims(Paper):
    """The list of the paper's claims, each checked by runs of its own."""


@dataclass(frozen=True, kw_only=True)
class PaperFigure(Paper):
    """One figure."""

    changes: Annotated[Changes, ChangesSetting()]

    @property
    def figure(self) -> Figure:
        return FIGURES[self.name]

    @cached_property
    def saved_scenario(self) -> Scenario:
        """The scenario that the figure's runs are variations of."""
        try:
            return self.figure.scenario(dict(self.changes))
        except InputError as error:
            raise error.at(CHANGE_PREFIX + error.field) from None


def _kind_of_paper_page(state: State) -> type[Paper]:
    return Claims if read(state, FIGURE) == _CLAIMS else PaperFigure


PAPER = Reader[Paper](PaperFigure, Claims, choose=_kind_of_paper_page)
