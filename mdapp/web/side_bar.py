"""The side bar in a reply. A section is rendered only if its shape has changed; the rest is values."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from mdapp.scenario.links.query import State
from mdapp.web import controls, lesson_panel, lessons
from mdapp.web.contract import Section, WidgetProps
from mdapp.web.controls import Control, Fold, Item
from mdapp.web.open_lesson import OpenLesson

SECTIONS = ("model", "editor", "typeset", "method", "numbers", "parameters", "advanced", "about")
_LESSON = "lesson"
_DIGEST_LENGTH = 12


@dataclass
class SideBar:
    """What the browser needs to bring its side bar up to date."""

    known_shapes: Mapping[str, str]  # These are the shapes of the sections that it has now.
    sections: dict[str, Section] = field(default_factory=dict)
    values: dict[str, dict[str, WidgetProps]] = field(default_factory=dict)  # The keys are the controls'.

    def add_section(self, name: str, items: list[Item], state: State) -> None:
        items = [_as_typed(item, state) for item in items]
        for control in controls.controls_in(items):
            self.values[control.key] = controls.live_props(control)
        shape = _digest(controls.shape(items))
        if shape != self.known_shapes.get(name):
            self.sections[name] = {
                "shape": shape,
                "children": [controls.render(item, name) for item in items],
            }

    def add_lesson(self, lesson: OpenLesson | None, folder: str) -> None:
        found = lessons.lessons(folder) if lesson else {}
        shown = (lesson, found[lesson.name], list(found)) if lesson else None
        shape = _digest(repr(shown))
        if shape != self.known_shapes.get(_LESSON):
            children = lesson_panel.render(found, lesson.name, lesson.step, folder) if lesson else []
            self.sections[_LESSON] = {"shape": shape, "children": children}


def _as_typed(item: Item, state: State) -> Item:
    """Gives each box of an item the very text that was typed, even if that is wrong."""
    if isinstance(item, Fold):
        return replace(item, controls=tuple(_with_typed_text(control, state) for control in item.controls))
    if isinstance(item, Control):
        return _with_typed_text(item, state)
    return item


def _with_typed_text(control: Control, state: State) -> Control:
    if control.options or control.key not in state:
        return control
    text = state[control.key]
    if not control.unit:
        return replace(control, value=text)
    if text.endswith(control.unit):
        return replace(control, value=text.removesuffix(control.unit).strip())
    return control  # The state has a bare number in another unit, and the control has it converted.


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]
