"""A lesson's steps and questions, by which the browser files a student's answers and makes a report.

An outline holds none of the lesson's own answers. assets/modules/reports/outline.js has the same types.
"""

from __future__ import annotations

import hashlib
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import TypedDict

from mdapp.web.lessons import Lesson, Step

_HEADING = re.compile(r"^#{1,6} +(.+)$", re.MULTILINE)
_BLANK_LINE = re.compile(r"\n\s*\n")
_DIGEST_LENGTH = 10
_LONGEST_WORDING = 2000  # in characters


class Question(TypedDict):
    id: str  # Its first part, up to a dash, depends on the heading and the wording alone.
    heading: str  # This is the last one before the box.
    wording: str  # This is the last paragraph before the box.
    scene: str
    markdown: str  # This is all the text since the step's start or its previous box.


class OutlinedStep(TypedDict):
    id: str
    markdown: str  # It stands for a step that has no questions.
    questions: list[Question]


def outline_steps(lesson: Lesson, as_shown: Callable[[str], str]) -> list[OutlinedStep]:
    """Returns the steps. `as_shown` prepares a piece of Markdown for the browser."""
    asks = any(block.kind == "box" for block in lesson.blocks)
    unique = _UniqueIds()
    steps = []
    for step in lesson.steps:
        questions = list(_questions(step))
        for question in questions:
            question["id"] = unique.of(question["id"])
            question["markdown"] = as_shown(question["markdown"])
        text = "\n\n".join(block.text for block in step.blocks if block.kind == "text")
        heading = _HEADING.search(text)
        heading_line = heading[0] if heading else ""
        step_id = unique.of(_digest(heading_line or step.scene))
        markdown = as_shown(heading_line if asks else text)
        steps.append(OutlinedStep(id=step_id, markdown=markdown, questions=questions))
    return steps


class _UniqueIds:
    """Numbers the ids that would otherwise be equal."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def of(self, stem: str) -> str:
        self._counts[stem] += 1
        return f"{stem}-{self._counts[stem]}"


def _questions(step: Step) -> Iterator[Question]:
    heading = ""
    texts = []
    for block in step.blocks:
        if block.kind == "text":
            texts.append(block.text)
            heading = [heading, *_HEADING.findall(block.text)][-1]
        elif block.kind == "box":
            yield _question("\n\n".join(texts), heading, step.scene)
            texts = []


def _question(markdown: str, heading: str, scene: str) -> Question:
    last_paragraph = _BLANK_LINE.split(markdown)[-1]
    wording = " ".join(last_paragraph.split())[:_LONGEST_WORDING]
    stem = f"{_digest(heading, wording)}-{_digest(scene, markdown)}"
    return Question(id=stem, heading=heading, wording=wording, scene=scene, markdown=markdown)


def _digest(*texts: str) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:_DIGEST_LENGTH]
