"""Which lesson a state has open, and at which step."""

from __future__ import annotations

from typing import NamedTuple

from mdapp.inputs.specs import Choice, Number
from mdapp.scenario.links.query import State, read
from mdapp.web import lessons


class OpenLesson(NamedTuple):
    name: str
    step: int  # It is counted from 1.


def open_lesson(state: State, folder: str) -> OpenLesson | None:
    """Returns the open lesson, and refuses a name or a step that does not exist."""
    if "lesson" not in state:
        return None
    found = lessons.lessons(folder)
    name = read(state, Choice("lesson", "", "", options=dict.fromkeys(found, "")))
    step = read(state, Number("part", "", "", default=1, limits=(1, len(found[name].steps)), integer=True))
    return OpenLesson(name, step)
