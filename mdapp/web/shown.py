"""What a page shows for a state, whether that is valid or not.

A wrong value is an error at its control. Only what no control can hold is left out of a link, with a notice.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.scenario.format import FORMAT_VERSION, check_version
from mdapp.scenario.links.curves import COLUMNS_KEY
from mdapp.scenario.links.keys import check_keys
from mdapp.scenario.links.query import VERSION_KEY, State
from mdapp.scenario.links.references import TABLE_KEY
from mdapp.service.computations import Computations
from mdapp.web import typed
from mdapp.web.as_typed import can_hold, with_wrong_values
from mdapp.web.content import Content
from mdapp.web.contract import Offer
from mdapp.web.faults import Fault, StandIn, is_of_the_model, repairs_of, stand_in_for
from mdapp.web.knock_on import with_knock_on
from mdapp.web.naming import page_name
from mdapp.web.open_lesson import OpenLesson, open_lesson
from mdapp.web.pages import PAGES
from mdapp.web.request import Request
from mdapp.web.table_controls import LOAD_ACTION, LOAD_LABEL, key_at_fault, table_editor
from mdapp.web.table_keys import example_keys, names_a_table, table_error

# These say how a page is presented, and not what it shows. So they are in no description.
LESSON_KEYS = ("lesson", "part", "present")  # The open lesson, the number of its step, and Present mode.
_PLAYBACK_KEYS = ("reveal", "play")  # "Draw as it goes", and whether to play at once.
# A state travels from page to page, so each takes the keys of all.
_KEYS = (
    VERSION_KEY,
    *LESSON_KEYS,
    *_PLAYBACK_KEYS,
    typed.COPY,
    *(key for page in PAGES.values() for key in page.keys),
)
_MOST_LEFT_OUT = 24  # A link that has more keys to leave out is given up as a whole.
_GIVEN_UP = "The rest of this link is left out too, since so much of it is damaged."
_TABLE_IS_ABSENT = "This page needs the file with its table of curves."
_TABLE_IS_WRONG = "The curves are drawn once their table can be read."
_TABLE_IS_UNUSED = "The table's curves are drawn once the settings are mended."


class Shown(NamedTuple):
    state: dict[str, str]  # This is the request's, less what had to be left out.
    content: Content
    lesson: OpenLesson | None
    errors: dict[str, str]  # Each key at fault has its problem.
    repairs: list[Offer]
    is_drawn: bool  # Otherwise the plots on the screen stay as they are.


def show(request: Request, computations: Computations) -> Shown:
    state = _with_copy_made(with_knock_on(request.state, {} if request.arriving else request.before))
    if PAGES[request.page].reader.takes_scenario and names_a_table(state) and (error := table_error(state)):
        return _without_table(request, state, error, computations.settings.lessons)

    notices: list[str] = []
    while True:
        stand_in = _stand_in(request, state, computations)
        lost = _without_a_control(stand_in, state) if request.arriving else []
        if not lost:
            break
        notices += [_left_out_notice(fault, state) for fault in lost]
        lost_keys = [fault.key for fault in lost]
        state = {key: text for key, text in state.items() if key not in lost_keys}
        if len(notices) > _MOST_LEFT_OUT:
            notices.append(_GIVEN_UP)
            state = {}
        state = _with_copy_made(state)

    content = stand_in.content
    slips = typed.slips(state)
    content.notices = [*notices, *content.notices, *(slip.notice for slip in slips)]
    if stand_in.faults:  # A slip may well be the cause, so its mending comes first.
        repairs = [slip.mend for slip in slips]
        repairs += [offer for fault in stand_in.faults for offer in repairs_of(fault, state, request.before)]
    else:
        repairs = [offer for slip in slips for offer in (slip.mend, slip.keep)]
    return Shown(
        state=state,
        content=content,
        lesson=open_lesson(stand_in.state, computations.settings.lessons),
        errors={key: error.problem for key, error in stand_in.faults},
        repairs=repairs,
        is_drawn=request.arriving or not stand_in.faults,
    )


def _without_table(request: Request, state: dict[str, str], error: InputError, lesson_folder: str) -> Shown:
    """Returns the page of a table that cannot be read. No other model stands in for it."""
    menu = PAGES[request.page].sections(example_keys())["model"]
    content = Content(sections={"model": menu, "editor": table_editor(state)})
    is_edited = request.before.get(TABLE_KEY) or request.before.get(COLUMNS_KEY)
    if request.arriving or not is_edited or "model" in request.before:  # The plots are of something else.
        content.panels = []
        content.headline = _TABLE_IS_ABSENT if error.code is Code.UNAVAILABLE else _TABLE_IS_WRONG
    lesson = None
    with suppress(InputError):
        lesson = open_lesson(state, lesson_folder)
    repairs: list[Offer] = [{"label": LOAD_LABEL, "action": LOAD_ACTION}]
    return Shown(state, content, lesson, {key_at_fault(error): error.problem}, repairs, is_drawn=False)


def _with_copy_made(state: dict[str, str]) -> dict[str, str]:
    """Returns the editable copy, if one is asked for. A fault that prevents it is found with the others."""
    if typed.COPY in state:
        with suppress(InputError):
            return typed.editable_copy(state)
    return state


def _stand_in(request: Request, state: State, computations: Computations) -> StandIn:
    """Returns the state's own content, or else a stand-in's. That is solved only if the screen is empty."""
    page = PAGES[request.page]

    def controls_only(candidate: State) -> Content:
        _check_presentation(candidate, computations.settings.lessons)
        page.prepare(candidate, computations)
        return Content(sections=page.sections(candidate))

    def whole(candidate: State) -> Content:
        if candidate is not state and not request.arriving:
            return controls_only(candidate)
        _check_presentation(candidate, computations.settings.lessons)
        page.prepare(candidate, computations)
        content = Content(preview=request.preview)
        page.fill(candidate, computations, content)
        return content

    stand_in = stand_in_for(state, request.before, whole, controls_only)
    if stand_in.faults:
        _disown(stand_in, state)
        has_same_model = not any(is_of_the_model(fault) for fault in stand_in.faults)
        stand_in.content.name = page_name(page, stand_in.state) if has_same_model else None
    return stand_in


def _check_presentation(state: State, lesson_folder: str) -> None:
    """Refuses what is wrong outside the page's description."""
    check_keys(state, _KEYS)
    check_version(state.get(VERSION_KEY, FORMAT_VERSION))
    open_lesson(state, lesson_folder)
    if typed.COPY in state:
        typed.editable_copy(state)


def _disown(stand_in: StandIn, state: State) -> None:
    """Keeps a stand-in's content from passing for the state's, by taking away all that it offers."""
    content = stand_in.content
    content.sections = with_wrong_values(stand_in, state)
    content.notices = []
    content.offers = []
    content.cautions = []
    content.downloads = []
    content.mark = None
    content.pin = ""
    if names_a_table(state) and not names_a_table(stand_in.state):  # Its plots would pass for the table's.
        content.panels = []
        content.playback = None
        content.facts = None
        content.table = None
        content.headline = _TABLE_IS_UNUSED
        content.explanation = ""


def _without_a_control(stand_in: StandIn, state: State) -> list[Fault]:
    """Returns the faults whose values no control can hold."""
    given = [fault for fault in stand_in.faults if fault.key in state]
    return [fault for fault in given if not can_hold(stand_in.content.sections, fault.key, state[fault.key])]


def _left_out_notice(fault: Fault, state: State) -> str:
    return f"Left out of this link: {fault.key} = {quoted(state[fault.key])} ({fault.error.problem})."
