"""Lessons: Markdown files with buttons and fold-out answers. docs/teaching.md has the format."""

from __future__ import annotations

import logging
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import html

from mdapp.inputs.specs import InputError
from mdapp.inputs.text import decode
from mdapp.web.controls import prose
from mdapp.web.pages import PAGES

log = logging.getLogger("mdapp")

SHIPPED = Path(__file__).parent / "lessons"
MAX_BYTES = 100_000
MAX_LESSONS = 100
_BUTTON = re.compile(rf"\[([^]]+)\]\(((?:{'|'.join(map(re.escape, PAGES))})\?[^\s]*)\)")
_ANSWER = re.compile(r"#{2,4}\s*answer:?", re.IGNORECASE)


class Block(NamedTuple):
    kind: str  # text, button or answer
    text: str
    link: str = ""


@dataclass(frozen=True)
class Lesson:
    title: str
    blocks: tuple[Block, ...]


def lessons(folder: str = "") -> dict[str, Lesson]:
    """The shipped ones, then those in a lecturer's folder, which may replace them by file name."""
    folders = [SHIPPED, *([Path(folder)] if folder else [])]
    found = {}
    for path in [path for each in folders for path in sorted(each.glob("*.[mM][dD]"))[:MAX_LESSONS]]:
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
        return parse_lesson(decode(data), path.stem)
    except InputError as error:
        return Lesson(
            path.stem, (Block("text", f"This lesson cannot be shown: its {error.field} {error.problem}."),)
        )


def parse_lesson(text: str, untitled: str) -> Lesson:
    lines = text.strip().split("\n")
    title = lines.pop(0)[2:].strip() if lines[0].startswith("# ") else untitled
    return Lesson(title, tuple(block for block in _blocks(lines) if block.text))


def _blocks(lines: list[str]) -> Iterator[Block]:
    kind, gathered = "text", list[str]()
    for line in lines:
        button, is_answer = _BUTTON.fullmatch(line.strip()), _ANSWER.fullmatch(line.strip())
        if button or is_answer or (kind == "answer" and line.startswith("#")):
            yield Block(kind, "\n".join(gathered).strip())
            kind, gathered = "answer" if is_answer else "text", []
        if button:
            yield Block("button", button[1], button[2])
        elif not is_answer:
            gathered.append(line)
    yield Block(kind, "\n".join(gathered).strip())


def render(lesson: Lesson) -> list[Any]:
    def part(block: Block) -> Any:
        if block.kind == "button":
            return dmc.Button(block.text, size="xs", variant="light", **{"data-open": block.link})
        text = prose(block.text)
        return html.Details([html.Summary("Answer"), text]) if block.kind == "answer" else text

    close = dmc.Button("Close", size="compact-xs", variant="default", **{"data-set": '{"lesson": ""}'})
    head = html.Div([html.H2(lesson.title), close], className="lesson-head")
    # A new id makes React start afresh; else answers opened in one lesson are open in the next.
    return [html.Div([head, *map(part, lesson.blocks)], id=f"lesson-{zlib.crc32(repr(lesson).encode())}")]
