"""The one exchange between a page and the server: a state goes up, and its content comes back."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.inputs.specs import Choice, Number
from mdapp.scenario.files import check_version
from mdapp.scenario.links.state import (
    MAX_KEYS,
    MAX_VALUE_LENGTH,
    OPENING,
    State,
    check_keys,
    key_of,
    parse_query,
    read,
)
from mdapp.service.computations import Computations, Intent
from mdapp.service.jobs import FULL, BrowserTab, Busy
from mdapp.service.service import Service
from mdapp.web import controls, lessons, typed
from mdapp.web.content import Content, offer
from mdapp.web.contract import BusyReply, Offer, Reply, Section, WidgetProps
from mdapp.web.packing import packed_panels, packed_playback
from mdapp.web.pages import PAGES

SECTIONS = ("model", "editor", "typeset", "method", "numbers", "parameters", "advanced", "about")
_PATIENCE_SECONDS = 0.2  # so that short runs never need a second request
_MAX_REPAIRS = 12
_UPSET_BY_SLIPS = ("energy", "x0.1")
# A state travels from page to page, so each takes the keys of all.
_LESSON_KEYS = ("lesson", "part", "present")
_KEYS = (
    "v",
    *_LESSON_KEYS,
    "focus",
    "views",
    "controls",
    "reveal",
    "play",
    "formula",
    typed.COPY,
    *(key for page in PAGES.values() for key in page.keys),
)


class Request(NamedTuple):
    number: int
    tab: str
    page: str
    state: dict[str, str]
    intent: Intent
    arriving: bool  # from a link, with nothing on the screen to keep
    shapes: dict[str, str]  # of the sections that the page has now
    preview: tuple[str, ...] = ()  # during a drag: the panels in sight

    @classmethod
    def parse(cls, data: Any) -> Request:
        """Raises ValueError unless this is what our own page sends."""
        kinds = dict(zip(cls._fields, (int, str, str, dict, str, bool, dict), strict=False))
        if not isinstance(data, dict) or any(
            not isinstance(data.get(name), kind) for name, kind in kinds.items()
        ):
            raise ValueError(f"a request has the fields {', '.join(kinds)}")
        preview = data.get("preview") or []
        if not isinstance(preview, list) or not all(isinstance(name, str) for name in preview):
            raise ValueError("a preview lists the names of panels")
        request = cls(*(data[name] for name in kinds))._replace(preview=tuple(preview))
        if request.page not in PAGES or request.intent not in ("auto", "go", "stop") or len(request.tab) > 64:
            raise ValueError("unknown page, intent or tab")
        if len(request.state) > MAX_KEYS or any(
            not isinstance(value, str) or len(key) > 100 or len(value) > MAX_VALUE_LENGTH
            for key, value in request.state.items()
        ):
            raise ValueError(
                f"a state has up to {MAX_KEYS} keys, each with a text of up to {MAX_VALUE_LENGTH} characters"
            )

        def plain(text: str) -> str:
            return text.encode(errors="replace").decode()

        return request._replace(
            state={plain(key): plain(value) for key, value in request.state.items() if value.strip()}
        )


def answer(service: Service, visitor: str, request: Request) -> Reply | BusyReply:
    request = _with_opening_scene(request, service.settings.lessons) if request.arriving else request
    if request.preview and service.is_crowded:  # the result follows when the slider is let go
        return {"number": request.number, "busy": FULL}
    try:
        with Computations(
            service, BrowserTab(visitor, request.tab), request.intent, _PATIENCE_SECONDS
        ) as computations:
            content, errors, repairs, state = _shown(request, computations)
            sections, values = (
                ({}, {})
                if request.preview
                else _side_bars(content, state, request.shapes, service.settings.lessons, complete=not errors)
            )
            panels = packed_panels(content.panels)
            playback = packed_playback(content.playback)
    except Busy as busy:
        return {"number": request.number, "busy": str(busy)}
    job = computations.going[0] if computations.going else None
    return Reply(
        number=request.number,
        state=state if request.arriving or state != request.state else None,
        page=request.page,
        errors=errors,
        repairs=repairs,
        running={"progress": job.progress, "note": job.note} if job and not errors else None,
        withheld=computations.withheld,
        sections=sections,
        values=values,
        panels=panels,
        arrangement=content.arrangement,
        notices=content.notices,
        facts=content.facts,
        table=content.table,
        tabs=content.tabs,
        playback=playback,
        pin=content.pin,
        downloads=content.downloads,
        **content.verdict(),
    )


def _with_opening_scene(request: Request, folder: str) -> Request:
    """A link that sets nothing up opens on its lesson's scene, or else on the first screen."""
    state = request.state
    if state.keys() - {"v", *_LESSON_KEYS}:
        return request
    with suppress(InputError):  # reported with the rest of the link
        if (step := _lesson_step(state, folder)) and (
            scene := lessons.lessons(folder)[step[0]].steps[step[1] - 1].scene
        ):
            page, _, query = scene.partition("?")
            return request._replace(page=page, state=parse_query(query) | state)
    return request if "v" in state else request._replace(state=OPENING | state)


def _repairs(error: InputError, key: str, state: State) -> list[Offer]:
    offers = [offer(label, {key: value}) for label, value in error.repairs.items()]
    is_at_a_limit = error.code is Code.OUT_OF_RANGE  # which is seldom a value that anyone wants
    return offers + [offer("Back to the default", {key: ""})] * (
        key in state and (is_at_a_limit or not offers)
    )


def _shown(
    request: Request, computations: Computations
) -> tuple[Content, dict[str, str], list[Offer], dict[str, str]]:
    """A bad value is an error at its control. In a link it is set aside, so that the rest loads."""
    state, notices = request.state, list[str]()
    while True:
        content = Content(notices=list(notices), preview=request.preview)
        try:
            check_keys(state, _KEYS)
            check_version(state.get("v", 1))
            _lesson_step(state, computations.settings.lessons)
            state = typed.as_typed(state) if typed.COPY in state else state
            PAGES[request.page].show(state, computations, content)
        except InputError as error:
            key = error.field if error.field in state else key_of(error, state)
            # A slip may well be the cause, and mending it loses less than dropping a key.
            slips = typed.slips(state)
            has_readings = key.startswith("v.") and error.repairs  # so the formula is kept, to be mended
            if not request.arriving or has_readings or (slips and key in _UPSET_BY_SLIPS):
                content.notices += [slip.notice for slip in slips]
                mends = [slip.offers[0] for slip in slips]
                return content, {key: error.problem}, mends + _repairs(error, key, state), state
            # If no one key is to blame, give up the likeliest, and in the end all of them.
            suspects = [each for each in state if "." in each or each in ("step", "epsilon")]
            dropped = [key] if key in state else suspects[:1]
            dropped = dropped if dropped and len(notices) < _MAX_REPAIRS else list(state)
            if not dropped:
                return content, {key: error.problem}, _repairs(error, key, state), state
            parts = ", ".join(f"{each} = {quoted(state[each])}" for each in dropped[:5])
            notices.append(f"Left out of this link: {parts} ({error.problem if key in state else error}).")
            state = {each: value for each, value in state.items() if each not in dropped}
        else:
            slips = typed.slips(state)
            content.notices += [slip.notice for slip in slips]
            return content, {}, [each for slip in slips for each in slip.offers], state


def _lesson_step(state: State, folder: str) -> tuple[str, int] | None:
    """The name of the open lesson, and the number of its step."""
    if "lesson" not in state:
        return None
    found = lessons.lessons(folder)
    name = read(state, Choice("lesson", "", "", dict.fromkeys(found, "")))
    return name, read(state, Number("part", "", "", 1, limits=(1, len(found[name].steps)), integer=True))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _side_bars(
    content: Content, state: State, shapes: Mapping[str, str], folder: str, complete: bool
) -> tuple[dict[str, Section], dict[str, dict[str, WidgetProps]]]:
    """Components for the sections whose shape has changed, and the live properties of every control."""
    given = content.sections or {}
    sections: dict[str, Section] = {}
    values: dict[str, dict[str, WidgetProps]] = {}
    for name in SECTIONS if complete else given:
        # A box keeps the very text that was typed.
        items = [
            replace(item, value=state[item.key])
            if isinstance(item, controls.Control) and not item.options and item.key in state
            else item
            for item in given.get(name, [])
        ]
        values |= {control.key: controls.live_props(control) for control in controls.controls_in(items)}
        if (shape := _digest(controls.shape(items))) != shapes.get(name):
            sections[name] = {"shape": shape, "children": [controls.render(item, name) for item in items]}
    if complete:
        step = _lesson_step(state, folder)
        found = lessons.lessons(folder) if step else {}
        if (shape := _digest(repr(step and (step, found[step[0]], list(found))))) != shapes.get("lesson"):
            sections["lesson"] = {"shape": shape, "children": lessons.render(found, *step) if step else []}
    return sections, values
