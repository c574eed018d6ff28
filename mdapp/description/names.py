"""What a page is called, in a tab's title and in the names of its files."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from typing import NamedTuple

from mdapp.description.base import Description, ScenarioDescription
from mdapp.description.explorer import Explorer
from mdapp.description.paper import Paper, PaperFigure
from mdapp.description.studies.base import STUDY, Study
from mdapp.description.studies.library import LibraryStudy
from mdapp.scenario.fields import Fields
from mdapp.scenario.links.query import State, is_among
from mdapp.scenario.links.references import TABLE_KEY

_MATRIX_KEYS = ("v.", "definitions")
_MARK_DIGITS = 4
_LONGEST_STEM = 80


class PageName(NamedTuple):
    """Internal: the parts of a page's name, such as its model and the page itself."""

    parts: tuple[str, ...]

    @property
    def title(self) -> str:
        """The name for a reader, such as "NaI · Compare"."""
        return " · ".join(self.parts)

    @property
    def stem(self) -> str:
        """The start of a file's name, such as "nai-compare". It is safe on any system, and in a header."""
        spelled = unicodedata.normalize("NFKD", self.title.replace("×", "x").replace("'", ""))
        words = re.findall(r"[a-z0-9+]+", spelled.lower())
        return "-".join(words)[:_LONGEST_STEM].rstrip("-")


def name_of(description: Description) -> PageName:
    """Returns the name of a page: its model, the page, and which method, study or figure it shows."""
    parts = [name_of_path(description.path), _subject(description)]
    if isinstance(description, ScenarioDescription) and not isinstance(description, LibraryStudy):
        parts.insert(0, _name_of_model(description))
    return PageName(tuple(part for part in parts if part))


def name_of_path(path: str) -> str:
    """Returns what the page at a path is called."""
    return path.title() or "Explorer"


def _subject(description: Description) -> str:
    """Returns which of its several things a page shows, or an empty text for its usual one."""
    match description:
        case Study():
            return STUDY.options[description.name]
        case PaperFigure():
            return "Appendix" if description.name == "appendix" else f"Figure {description.name}"
        case Paper():
            return "Claims"
        case Explorer() if description.scenario.method != Fields.method.spec.default:
            return Fields.method.spec.options[description.scenario.method]
    return ""


def _name_of_model(description: ScenarioDescription) -> str:
    """Returns a model's title. A typed one has no name, so a mark made of its text tells it from others."""
    scenario = description.scenario
    model = scenario.definition
    if scenario.curves is not None:
        return f"Own curves #{_mark(description.state, (TABLE_KEY,))}"
    if scenario.potential is not None:
        return f"Own {model.states}×{model.states} matrix #{_mark(description.state, _MATRIX_KEYS)}"
    return model.title


def _mark(state: State, keys: tuple[str, ...]) -> str:
    texts = [text for key, text in sorted(state.items()) if is_among(key, keys)]
    return hashlib.sha256("\n".join(texts).encode(errors="replace")).hexdigest()[:_MARK_DIGITS]
