"""The one exchange between a page and the server: a state goes up, and its content comes back.

A state is the query of the page's URL, as a dictionary of texts. A slip is a likely typing mistake in a
formula, such as `kx` for `k x`, which is run as a new parameter with the value 1.
"""

from __future__ import annotations

from typing import NamedTuple

from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.scenario.format import FORMAT_VERSION, check_version
from mdapp.scenario.links.blame import key_of
from mdapp.scenario.links.keys import OPENING, check_keys
from mdapp.scenario.links.query import VERSION_KEY, State, parse_query
from mdapp.service.computations import Computations
from mdapp.service.jobs import FULL_MESSAGE, BrowserTab, Busy
from mdapp.service.patience import Question
from mdapp.service.service import Service
from mdapp.web import lessons, typed
from mdapp.web.content import Content, offer
from mdapp.web.contract import BusyReply, Offer, Reply
from mdapp.web.open_lesson import open_lesson
from mdapp.web.packing import packed_panels, packed_playback
from mdapp.web.pages import PAGES
from mdapp.web.request import Request
from mdapp.web.side_bar import SECTIONS, SideBar

_PATIENCE_SECONDS = 0.2  # Short runs then never need a second request.
_MAX_DROPS = 12  # A link that still fails after so many keys were left out is given up as a whole.
_MOST_NAMED = 5  # A notice names at most so many of the keys that were left out.
# A slip changes the potential, and so may lift the start above the energy or make it undefined there.
_UPSET_BY_SLIPS = ("energy", "x0.1")

# These say how a page is presented, and not what it shows. So they are in no description.
_LESSON_KEYS = ("lesson", "part", "present")  # The open lesson, the number of its step, and Present mode.
_PLAYBACK_KEYS = ("reveal", "play")  # "Draw as it goes", and whether to play at once.
# A state travels from page to page, so each takes the keys of all.
_KEYS = (
    VERSION_KEY,
    *_LESSON_KEYS,
    *_PLAYBACK_KEYS,
    typed.COPY,
    *(key for page in PAGES.values() for key in page.keys),
)


class _Shown(NamedTuple):
    state: dict[str, str]  # This is the request's, less what had to be left out.
    content: Content
    errors: dict[str, str]  # Each key at fault has its problem.
    repairs: list[Offer]


def answer(service: Service, visitor: str, request: Request) -> Reply | BusyReply:
    """Returns the page's content as far as it is solved, or says that the server is busy.

    A request is `arriving` if its state comes from a link, and has a `preview` during a slider's drag.
    """
    if request.arriving:
        request = _with_opening_scene(request, service.settings.lessons)
    if request.preview and service.is_crowded:  # The result follows when the slider is let go.
        return {"number": request.number, "busy": FULL_MESSAGE}
    tab = BrowserTab(visitor, request.tab)
    subject = (request.page, frozenset(request.state.items()), request.preview)
    question = Question(request.number, subject)
    try:
        with Computations(service, tab, request.intent, _PATIENCE_SECONDS, question) as computations:
            return _reply(request, _shown(request, computations), computations)
    except Busy as busy:
        return {"number": request.number, "busy": str(busy)}


def _reply(request: Request, shown: _Shown, computations: Computations) -> Reply:
    content = shown.content
    side_bar = _side_bar(request, shown, computations.settings.lessons)
    job = computations.unfinished_jobs[0] if computations.unfinished_jobs else None
    must_send_state = request.arriving or shown.state != request.state
    return Reply(
        number=request.number,
        state=shown.state if must_send_state else None,
        page=request.page,
        errors=shown.errors,
        repairs=shown.repairs,
        running={"progress": job.progress, "note": job.note} if job and not shown.errors else None,
        withheld=computations.withheld,
        sections=side_bar.sections,
        values=side_bar.values,
        panels=packed_panels(content.panels),
        arrangement=content.arrangement,
        notices=content.notices,
        facts=content.facts,
        table=content.table,
        tabs=content.tabs,
        playback=packed_playback(content.playback),
        pin=content.pin,
        downloads=content.downloads,
        **content.verdict(),
    )


def _side_bar(request: Request, shown: _Shown, lesson_folder: str) -> SideBar:
    side_bar = SideBar(request.shapes)
    if request.preview:
        return side_bar
    sections = shown.content.sections
    if shown.errors:  # The page may have stopped early, so update only the sections that it built.
        for name, items in sections.items():
            side_bar.add_section(name, items, shown.state)
        return side_bar
    for name in SECTIONS:
        side_bar.add_section(name, sections.get(name, []), shown.state)
    side_bar.add_lesson(open_lesson(shown.state, lesson_folder), lesson_folder)
    return side_bar


def _with_opening_scene(request: Request, lesson_folder: str) -> Request:
    """Gives a link without settings those of its lesson's step, or else those of the first screen."""
    state = request.state
    if state.keys() - {VERSION_KEY, *_LESSON_KEYS}:
        return request
    if scene := _lessons_scene(state, lesson_folder):
        page, _, query = scene.partition("?")
        return request._replace(page=page, state=parse_query(query) | state)
    if VERSION_KEY in state:  # The app wrote this link, so the defaults are what was on the screen.
        return request
    return request._replace(state=OPENING | state)


def _lessons_scene(state: State, folder: str) -> str | None:
    """Returns the link that the open step of a lesson begins with, if there is one."""
    try:
        lesson = open_lesson(state, folder)
    except InputError:  # This is reported with the rest of the link.
        return None
    if lesson is None:
        return None
    return lessons.lessons(folder)[lesson.name].steps[lesson.step - 1].scene


def _shown(request: Request, computations: Computations) -> _Shown:
    """Shows the page. A bad value is an error at its control, but in a link it is left out."""
    state = request.state
    notices: list[str] = []
    while True:
        content = Content(notices=list(notices), preview=request.preview)
        try:
            check_keys(state, _KEYS)
            check_version(state.get(VERSION_KEY, FORMAT_VERSION))
            open_lesson(state, computations.settings.lessons)  # This only checks the lesson's keys.
            if typed.COPY in state:
                state = typed.editable_copy(state)
            PAGES[request.page].fill(state, computations, content)
        except InputError as error:
            key = error.field if error.field in state else key_of(error, state)
            can_drop_keys = request.arriving and len(state) > 0
            if not can_drop_keys or _is_better_mended(error, key, state):
                return _with_error(error, key, state, content)
            dropped = _keys_to_drop(key, state) if len(notices) < _MAX_DROPS else list(state)
            notices.append(_left_out_notice(dropped, error, key, state))
            state = {name: text for name, text in state.items() if name not in dropped}
        else:
            return _without_error(state, content)


def _without_error(state: dict[str, str], content: Content) -> _Shown:
    repairs = []
    for slip in typed.slips(state):
        content.notices.append(slip.notice)
        repairs += slip.offers
    return _Shown(state, content, errors={}, repairs=repairs)


def _with_error(error: InputError, key: str, state: dict[str, str], content: Content) -> _Shown:
    repairs = []
    for slip in typed.slips(state):  # A slip may well be the cause, so its mending comes first.
        content.notices.append(slip.notice)
        mend, _keep = slip.offers
        repairs.append(mend)
    repairs += [offer(label, {key: value}) for label, value in error.repairs.items()]
    # A number out of range is offered its limit, which few want. So it is offered the default too.
    if key in state and (error.code is Code.OUT_OF_RANGE or not error.repairs):
        repairs.append(offer("Back to the default", {key: ""}))
    return _Shown(state, content, errors={key: error.problem}, repairs=repairs)


def _is_better_mended(error: InputError, key: str, state: State) -> bool:
    """Whether a button can mend a typed formula in a link, which loses less than leaving a key out."""
    is_matrix_entry = key.startswith("v.")
    if is_matrix_entry and error.repairs:
        return True
    return key in _UPSET_BY_SLIPS and bool(typed.slips(state))


def _keys_to_drop(key: str, state: State) -> list[str]:
    """Returns the key at fault. If the state lacks it, returns the first suspect, or in the end all."""
    if key in state:
        return [key]
    suspects = [name for name in state if "." in name or name in ("step", "epsilon")]
    return suspects[:1] or list(state)


def _left_out_notice(dropped: list[str], error: InputError, key: str, state: State) -> str:
    values = ", ".join(f"{name} = {quoted(state[name])}" for name in dropped[:_MOST_NAMED])
    if len(dropped) > _MOST_NAMED:
        values += f" and {len(dropped) - _MOST_NAMED} more"
    reason = error.problem if key in state else str(error)
    return f"Left out of this link: {values} ({reason})."
