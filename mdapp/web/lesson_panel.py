"""One step of a lesson, as the components that show it."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any
from urllib.parse import urlencode

from dash import html

from mdapp.web.controls import data_attributes, prose
from mdapp.web.lesson_images import defined_sources, with_images
from mdapp.web.lesson_outline import outline_steps
from mdapp.web.lessons import Block, Lesson

_KEYS_OF_A_LESSON = ("lesson", "part", "views", "controls", "reveal", "play")


def render(found: Mapping[str, Lesson], name: str, number: int, folder: str) -> list[Any]:
    """Returns the components for one step of the named lesson, counted from 1. `folder` has the images."""
    lesson = found[name]
    close = _button("Close", set=json.dumps(dict.fromkeys(_KEYS_OF_A_LESSON, "")))
    head = html.Div([html.H2(lesson.title), close], className="lesson-head")

    sources = defined_sources("\n".join(block.text for block in lesson.blocks))

    def shown(markdown: str) -> Any:
        return prose(with_images(markdown, folder, sources))

    steps = outline_steps(lesson, lambda markdown: shown(markdown).children)
    outline = {"name": name, "title": lesson.title, "number": number, "steps": steps, "names": list(found)}
    question_ids = iter(question["id"] for question in steps[number - 1]["questions"])
    parts = [_render_block(block, shown, question_ids) for block in lesson.steps[number - 1].blocks]
    parts.append(html.Div(className="hand-in", **data_attributes(outline=json.dumps(outline))))
    # A new id makes React start afresh; else answers opened in one step are open in the next.
    checksum = zlib.crc32(repr((lesson, number)).encode())
    text = html.Div(parts, id=f"lesson-{checksum}", className="lesson-text", tabIndex=0)

    count = len(lesson.steps)
    position = html.Span(f"{number} of {count}" if count > 1 else "")
    ways = [_way_back(name, number), position, _way_on(found, name, number)]
    return [head, text, html.Div(ways, className="lesson-ways")]


def _render_block(block: Block, shown: Callable[[str], Any], question_ids: Iterator[str]) -> Any:
    if block.kind == "box":
        # assets/modules/reports/questions.js fills it, so Dash never hears what is typed.
        return html.Div(className="own-answer", **data_attributes(question=next(question_ids)))
    if block.kind == "button":
        return _button(block.text, open=block.link)
    text = shown(block.text)
    if block.kind == "answer":
        return html.Details([html.Summary("Answer"), text])
    return text


def _way_back(name: str, number: int) -> Any:
    if number == 1:
        return html.Span()  # This holds the button's place in the row.
    return _button("Back", open=_link_to(name, number - 1), way="back")


def _way_on(found: Mapping[str, Lesson], name: str, number: int) -> Any:
    """Returns the button to the next step, or else to the next lesson, or else to the explorer."""
    if number < len(found[name].steps):
        return _button("Next", open=_link_to(name, number + 1), way="next")
    names = list(found)
    later = names[names.index(name) + 1 :]
    if later:
        return _button("Next lesson", open=_link_to(later[0], 1), way="next")
    return _button("Next: explore", open="?lesson=", way="next")


def _link_to(name: str, number: int) -> str:
    return "?" + urlencode({"lesson": name, "part": number})


def _button(label: str, **data: str) -> Any:
    return html.Button(label, **data_attributes(**data))
