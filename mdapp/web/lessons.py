"""Lessons: Markdown files with buttons, questions and fold-out answers. See docs/teaching.md."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.text import as_prose, decode
from mdapp.scenario.links.query import parse_query
from mdapp.web.lesson_images import defined_sources
from mdapp.web.lesson_links import link_in_app

SHIPPED = Path(__file__).parent / "lessons"
MAX_BYTES = 100_000
MAX_LESSONS = 100  # in one folder

_LEFT_OUT = ".left-out"  # No lesson has this name, since hidden files are passed over.
_VISIBLE_MARKDOWN = "[!.]*.[mM][dD]"
_ORDER_PREFIX = re.compile(r"^\d+-")  # The digits of 10-mass.md only sort it; the lesson is called mass.
_LINK = re.compile(r"""\[(?P<label>[^]]+)\]\(\s*(?P<address>\S+)(?:\s+"[^"]*")?\s*\)""")
_SCENE = re.compile(r"scene\s*:\s*(?P<address>.*)", re.IGNORECASE)
_FENCES = ("```", "~~~")
_NO_SCENE = (
    "> **The line above sets no scene,** since it has no link to a page of this app. "
    "Set the page up, and paste its whole address there."
)
_ANSWER = re.compile(r"#{2,4}\s*answer:?", re.IGNORECASE)
_BOX_NAME = "your answer"  # In brackets on a line of its own, this asks for one.
_KEYS_KEPT_BY_BUTTONS = ("views", "controls")


class Block(NamedTuple):
    """One piece of a lesson's file."""

    kind: str  # This is text, button, answer, scene, or box for the student's own answer.
    text: str
    link: str = ""


class Step(NamedTuple):
    """What a lesson shows at one time."""

    scene: str  # This is the link that it opens on, if any.
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Lesson:
    title: str
    blocks: tuple[Block, ...]

    @cached_property
    def steps(self) -> list[Step]:
        """Each scene is a step. A lesson without any is one step, which opens on its first button."""
        scenes = [block.link for block in self.blocks if block.kind == "scene"]
        if not scenes:
            links = [block.link for block in self.blocks if block.link]
            return [Step(links[0] if links else "", self.blocks)]

        steps = []
        for scene, blocks in zip(scenes, _split_at_scenes(self.blocks), strict=True):
            staged = tuple(_within_scene(block, scene) for block in blocks)
            steps.append(Step(scene, staged))
        return steps


def _split_at_scenes(blocks: Sequence[Block]) -> list[list[Block]]:
    """Returns the blocks that follow each scene. Those before the first scene belong to it too."""
    groups: list[list[Block]] = [[]]
    for block in blocks:
        if block.kind == "scene":
            groups.append([])
        else:
            groups[-1].append(block)
    introduction, first, *later = groups
    return [introduction + first, *later]


def _within_scene(block: Block, scene: str) -> Block:
    """Gives a button its scene's views and controls, unless it names its own or leads to another page."""
    page, _, query = block.link.partition("?")
    scene_page, _, scene_query = scene.partition("?")
    if not block.link or page != scene_page:
        return block
    kept = {key: value for key, value in parse_query(scene_query).items() if key in _KEYS_KEPT_BY_BUTTONS}
    state = kept | parse_query(query)
    return block._replace(link=f"{page}?{urlencode(state)}")


def lessons(folder: str = "") -> dict[str, Lesson]:
    """Returns the shipped lessons by name, and then those in a lecturer's folder, which may replace them."""
    found = _lessons_in(SHIPPED)
    if folder:
        found |= _lessons_in(Path(folder))
    return found


def _lessons_in(folder: Path) -> dict[str, Lesson]:
    """Returns a folder's lessons by name. Whatever cannot be shown has an entry that says why."""
    paths = sorted(folder.glob(_VISIBLE_MARKDOWN))
    found: dict[str, Lesson] = {}
    for path in paths[:MAX_LESSONS]:
        name = _free_name(path, found)
        try:
            found[name] = _load(path, path.stat().st_mtime_ns)
        except OSError as error:
            found[name] = _apology(path.stem, f"This lesson cannot be shown: {error.strerror}.")
    if left_out := paths[MAX_LESSONS:]:
        text = f"A folder may hold {MAX_LESSONS} lessons, and this one has {len(paths)}."
        found[_LEFT_OUT] = _apology(f"Not shown: {left_out[0].name} and all after it", text)
    return found


def _free_name(path: Path, taken: Container[str]) -> str:
    """Returns a lesson's name in links: that of its file without the number, unless another has that."""
    for name in (_ORDER_PREFIX.sub("", path.stem), path.stem):
        if name and name not in taken:
            return name
    return path.name


def _apology(title: str, text: str) -> Lesson:
    return Lesson(title, (Block("text", text),))


@lru_cache(maxsize=2 * MAX_LESSONS)
def _load(path: Path, _modified: int) -> Lesson:
    """Reads a lesson. The time of its last change is part of the cache's key, so that edits show at once."""
    try:
        return parse_lesson(_read_text(path), untitled=path.stem)
    except InputError as error:
        return _apology(path.stem, f"This lesson cannot be shown: its {error.field} {error.problem}.")


def _read_text(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError("file", f"is larger than the limit of {MAX_BYTES} bytes", code=Code.TOO_LARGE)
    return decode(data, as_prose)


def parse_lesson(text: str, untitled: str) -> Lesson:
    """Returns the lesson in a text. `untitled` is its title unless it begins with a heading."""
    lines = text.strip().split("\n")
    title = untitled
    if lines[0].startswith("# "):
        title = lines[0].removeprefix("# ").strip()
        lines = lines[1:]
    has_boxes = _BOX_NAME not in defined_sources(text)  # Otherwise Markdown makes a link of that line.
    blocks = [block for block in _blocks(lines, has_boxes) if block.text or block.link]
    return Lesson(title, tuple(blocks))


def _blocks(lines: list[str], has_boxes: bool) -> Iterator[Block]:
    """Yields the blocks in order, empty ones too. An answer lasts until a heading or another block."""
    kind = "text"
    gathered: list[str] = []
    is_in_code = False
    for line in lines:
        if _is_fence(line):
            is_in_code = not is_in_code
        if is_in_code:
            gathered.append(line)
            continue

        own_block = _button_in(line) or _scene_in(line) or (has_boxes and _box_in(line))
        begins_answer = _ANSWER.fullmatch(line.strip())
        ends_answer = kind == "answer" and line.startswith("#")

        if own_block or begins_answer or ends_answer:
            yield Block(kind, "\n".join(gathered).strip())
            kind = "answer" if begins_answer else "text"
            gathered = []

        if own_block:
            yield own_block
        elif _SCENE.fullmatch(line.strip()):
            gathered += [line, "", _NO_SCENE, ""]
        elif not begins_answer:
            gathered.append(line)
    yield Block(kind, "\n".join(gathered).strip())


def _is_fence(line: str) -> bool:
    """Whether a line begins or ends a block of code. One that does both is no fence."""
    return any(
        line.strip().startswith(fence) and fence not in line.strip().lstrip(fence) for fence in _FENCES
    )


def _button_in(line: str) -> Block | None:
    """Returns the button for a line that holds only a link to a page of this app."""
    written = _LINK.fullmatch(line.strip())
    if written and (link := link_in_app(written["address"])):
        return Block("button", written["label"], link)
    return None


def _box_in(line: str) -> Block | None:
    """Returns the box for a line that asks for the student's answer."""
    is_box = line.strip().lower() == f"[{_BOX_NAME}]"
    return Block("box", line.strip()) if is_box else None


def _scene_in(line: str) -> Block | None:
    """Returns the scene that a line sets, if it does."""
    scene = _SCENE.fullmatch(line.strip())
    if not scene:
        return None
    written = _LINK.fullmatch(scene["address"])  # Some editors make a link of an address that is pasted.
    link = link_in_app(written["address"] if written else scene["address"])
    return Block("scene", "", link) if link else None
