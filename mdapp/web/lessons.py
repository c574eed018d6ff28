"""Lessons: Markdown files with buttons and fold-out answers. docs/teaching.md has the format."""

from __future__ import annotations

import json
import logging
import re
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

from dash import html

from mdapp.inputs.errors import InputError
from mdapp.inputs.text import as_prose, decode
from mdapp.scenario.links.state import parse_query
from mdapp.web.controls import prose
from mdapp.web.pages import PAGES

log = logging.getLogger("mdapp")

SHIPPED = Path(__file__).parent / "lessons"
MAX_BYTES = 100_000
MAX_LESSONS = 100
_LINK = rf"(?:{'|'.join(map(re.escape, PAGES))})\?[^\s]*"
_BUTTON = re.compile(rf"\[([^]]+)\]\(({_LINK})\)")
_SCENE = re.compile(rf"scene:\s*({_LINK})", re.IGNORECASE)
_ANSWER = re.compile(r"#{2,4}\s*answer:?", re.IGNORECASE)


class Block(NamedTuple):
    kind: str  # text, button, answer or scene
    text: str
    link: str = ""


class Step(NamedTuple):
    scene: str  # the link that it opens on, if any
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Lesson:
    title: str
    blocks: tuple[Block, ...]

    @cached_property
    def steps(self) -> list[Step]:
        """One for each scene. A lesson without scenes is one step, which opens on its first button."""
        starts = [k for k, block in enumerate(self.blocks) if block.kind == "scene"]
        if not starts:
            return [Step(next((block.link for block in self.blocks if block.link), ""), self.blocks)]
        spans = zip(starts, [0, *starts[1:]], [*starts[1:], None], strict=True)
        return [
            Step(
                scene := self.blocks[at].link,
                tuple(_staged(block, scene) for block in self.blocks[first:end] if block.kind != "scene"),
            )
            for at, first, end in spans
        ]


def _staged(block: Block, scene: str) -> Block:
    """A button keeps its scene's views and controls, unless it names its own or leads to another page."""
    (page, _, query), (scene_page, _, scene_query) = block.link.partition("?"), scene.partition("?")
    kept = {key: value for key, value in parse_query(scene_query).items() if key in ("views", "controls")}
    if not block.link or page != scene_page:
        return block
    return block._replace(link=f"{page}?{urlencode(kept | parse_query(query))}")


def lessons(folder: str = "") -> dict[str, Lesson]:
    """The shipped ones, then those in a lecturer's folder, which may replace them by file name."""
    folders = [SHIPPED, *([Path(folder)] if folder else [])]
    found = {}
    for path in [path for each in folders for path in sorted(each.glob("[!.]*.[mM][dD]"))[:MAX_LESSONS]]:
        try:
            found[re.sub(r"^\d+-", "", path.stem)] = _load(path, path.stat().st_mtime_ns)
        except OSError as error:
            log.warning("Cannot read the lesson %s: %s", path.name, error.strerror)
    return found


@lru_cache(maxsize=2 * MAX_LESSONS)
def _load(path: Path, _modified: int) -> Lesson:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        if len(data) > MAX_BYTES:
            raise InputError("file", f"is larger than the limit of {MAX_BYTES} bytes")
        return parse_lesson(decode(data, as_prose), path.stem)
    except InputError as error:
        return Lesson(
            path.stem, (Block("text", f"This lesson cannot be shown: its {error.field} {error.problem}."),)
        )


def parse_lesson(text: str, untitled: str) -> Lesson:
    lines = text.strip().split("\n")
    title = lines.pop(0)[2:].strip() if lines[0].startswith("# ") else untitled
    return Lesson(title, tuple(block for block in _blocks(lines) if block.text or block.link))


def _blocks(lines: list[str]) -> Iterator[Block]:
    kind, gathered = "text", list[str]()
    for line in lines:
        button, is_answer = _BUTTON.fullmatch(line.strip()), _ANSWER.fullmatch(line.strip())
        scene = _SCENE.fullmatch(line.strip())
        if button or scene or is_answer or (kind == "answer" and line.startswith("#")):
            yield Block(kind, "\n".join(gathered).strip())
            kind, gathered = "answer" if is_answer else "text", []
        if button:
            yield Block("button", button[1], button[2])
        elif scene:
            yield Block("scene", "", scene[1])
        elif not is_answer:
            gathered.append(line)
    yield Block(kind, "\n".join(gathered).strip())


def render(found: Mapping[str, Lesson], name: str, number: int) -> list[Any]:
    """One step, counted from 1, with buttons to its neighbours. After the last comes the next lesson."""
    lesson, later = found[name], list(found)[list(found).index(name) + 1 :]

    def part(block: Block) -> Any:
        if block.kind == "button":
            return _button(block.text, open=block.link)
        text = prose(block.text)
        return html.Details([html.Summary("Answer"), text]) if block.kind == "answer" else text

    def link_to(name: str, number: int) -> str:
        return "?" + urlencode({"lesson": name, "part": number})

    ways = [_button("Back", open=link_to(name, number - 1), way="back") if number > 1 else html.Span()]
    ways.append(html.Span(f"{number} of {len(lesson.steps)}" * (len(lesson.steps) > 1)))
    if number < len(lesson.steps):
        ways.append(_button("Next", open=link_to(name, number + 1), way="next"))
    elif later:
        ways.append(_button("Next lesson", open=link_to(later[0], 1), way="next"))
    else:
        ways.append(_button("Next: explore", open="?lesson=", way="next"))
    closed = json.dumps(dict.fromkeys(("lesson", "part", "views", "controls", "reveal", "play"), ""))
    head = html.Div([html.H2(lesson.title), _button("Close", set=closed)], className="lesson-head")
    # A new id makes React start afresh; else answers opened in one step are open in the next.
    fresh = f"lesson-{zlib.crc32(repr((lesson, number)).encode())}"
    text = html.Div(
        list(map(part, lesson.steps[number - 1].blocks)), id=fresh, className="lesson-text", tabIndex=0
    )
    return [head, text, html.Div(ways, className="lesson-ways")]


def _button(label: str, **data: str) -> Any:
    attributes: dict[str, Any] = {f"data-{key}": value for key, value in data.items()}
    return html.Button(label, **attributes)
