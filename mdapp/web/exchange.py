"""The one exchange between a page and the server: a state goes up, and its content comes back.

A state is the query of the page's URL, as a dictionary of texts.
"""

from __future__ import annotations

from mdapp.inputs.errors import InputError
from mdapp.scenario.links.query import VERSION_KEY, State, parse_query, without
from mdapp.scenario.links.references import TABLE_KEY
from mdapp.service.bill import duration_text
from mdapp.service.computations import Computations
from mdapp.service.jobs import FULL_MESSAGE, BrowserTab, Busy
from mdapp.service.patience import Question
from mdapp.service.service import Service
from mdapp.web import lessons, table_store
from mdapp.web.as_typed import without_long_defaults
from mdapp.web.contract import BusyReply, Cost, Name, Reply
from mdapp.web.free_molecules import answered, are_offered
from mdapp.web.naming import rough_name
from mdapp.web.open_lesson import open_lesson
from mdapp.web.openings import opened
from mdapp.web.packing import packed_panels, packed_playback
from mdapp.web.pages import PAGES
from mdapp.web.request import Request
from mdapp.web.shown import LESSON_KEYS, Shown, show
from mdapp.web.side_bar import SECTIONS, SideBar
from mdapp.web.wording import listed

_PATIENCE_SECONDS = 0.2  # Short runs then never need a second request.
_SMALLEST_MOLECULE = {"atoms": "H 0 0 0; H 0 0 0.8"}


def answer(service: Service, visitor: str, request: Request) -> Reply | BusyReply:
    """Returns the page's content as far as it is solved, or says that the server is busy.

    A request is `arriving` if its state comes from a link, and has a `preview` during a slider's drag.
    """
    if request.arriving:
        request = _with_opening_scene(request, service.settings.lessons)
    has_molecule = PAGES[request.page].solves_a_molecule(request.state)
    if request.preview and (has_molecule or service.is_crowded):  # The result follows when it is let go.
        return {"number": request.number, "busy": FULL_MESSAGE}
    lacking = table_store.lacking_in(request.state, service)
    try:
        reply = answered(_answer, service, visitor, request, has_molecule=has_molecule, state=request.state)
    except Busy as busy:
        return {"number": request.number, "busy": str(busy)}
    reply["lacking"] = lacking
    reply["references"] = table_store.references_for(reply["state"] or request.state)
    return reply


def prepare_for_molecules(service: Service) -> None:
    """Starts the process for free molecules, and has it load all that its first page will need."""
    if are_offered(service.settings):
        request = Request(1, "warm-up", "", _SMALLEST_MOLECULE, "stop", arriving=False, shapes={}, before={})
        service.molecule_process.begin(_answer, "warm-up", request)


def _answer(service: Service, visitor: str, request: Request) -> Reply:
    tab = BrowserTab(visitor, request.tab)
    subject = (request.page, frozenset(request.state.items()), request.preview)
    question = Question(request.number, subject)
    with Computations(service, tab, request.intent, _PATIENCE_SECONDS, question) as computations:
        return _reply(request, show(request, computations), computations)


def _reply(request: Request, shown: Shown, computations: Computations) -> Reply:
    content = shown.content
    side_bar = _side_bar(request, shown, computations.settings.lessons)
    job = computations.unfinished_jobs[0] if computations.unfinished_jobs else None
    must_send_state = request.arriving or shown.state != request.state
    return Reply(
        number=request.number,
        state=shown.state if must_send_state else None,
        page=request.page,
        name=None if request.preview else _name(request, shown, computations.settings.lessons),
        errors=shown.errors,
        repairs=shown.repairs,
        running={"progress": job.progress, "note": job.note} if job and shown.is_drawn else None,
        withheld=computations.withheld and not shown.errors,
        cost=None if shown.errors else _cost(computations),
        sections=side_bar.sections,
        values=side_bar.values,
        panels=packed_panels(content.panels, is_preview=bool(request.preview)),
        arrangement=content.arrangement,
        notices=content.notices,
        facts=content.facts,
        table=content.table,
        tabs=content.tabs,
        playback=packed_playback(content.playback),
        pin=content.pin,
        downloads=content.downloads,
        lacking=[],
        references=[],
        **content.verdict(),
    )


def _name(request: Request, shown: Shown, lesson_folder: str) -> Name:
    name = shown.content.name or rough_name(PAGES[request.page], shown.state)
    return Name(title=name.title, stem=name.stem, lesson=_lesson_title(shown, lesson_folder))


def _lesson_title(shown: Shown, lesson_folder: str) -> str:
    """Returns the title of the open lesson, with its step if it has several. Without one it is empty."""
    if not shown.lesson:
        return ""
    lesson = lessons.lessons(lesson_folder)[shown.lesson.name]
    if len(lesson.steps) == 1:
        return lesson.title
    return f"{lesson.title}, step {shown.lesson.step}"


def _cost(computations: Computations) -> Cost | None:
    """Returns what stands beside the button that starts a free molecule's runs, or else their extras."""
    bill = computations.bill
    if computations.withheld and bill.unsolved:
        return Cost(note=f"About {duration_text(bill.unsolved)}", label="Run", intent="go")
    if bill.declined and not computations.withheld:
        label = f"Add {listed(list(bill.declined))}"
        return Cost(note=f"About {duration_text(bill.of_declined)}", label=label, intent="more")
    return None


def _side_bar(request: Request, shown: Shown, lesson_folder: str) -> SideBar:
    side_bar = SideBar(request.shapes)
    if request.preview:
        return side_bar
    page = PAGES[request.page]
    texts: State = shown.state
    # Reading a molecule solves its start, which must not happen to one that was turned away.
    may_be_refused = bool(shown.errors) and page.solves_a_molecule(texts)
    if not (may_be_refused or page.declines_molecule(texts)):
        texts = without_long_defaults(texts, page.reader)
    texts = without(texts, (TABLE_KEY,))  # Its box shows the table, however the state holds it.
    for name in SECTIONS:
        side_bar.add_section(name, shown.content.sections.get(name, []), texts)
    side_bar.add_lesson(shown.lesson, lesson_folder)
    return side_bar


def _with_opening_scene(request: Request, lesson_folder: str) -> Request:
    """Gives a link without settings those of its lesson's step, or else those that its page opens on."""
    state = request.state
    has_settings = bool(state.keys() - {VERSION_KEY, *LESSON_KEYS})
    if not has_settings and (scene := _lessons_scene(state, lesson_folder)):
        page, _, query = scene.partition("?")
        return request._replace(page=page, state=parse_query(query) | state)
    return request._replace(state=opened(request.page, state, ignored=LESSON_KEYS))


def _lessons_scene(state: State, folder: str) -> str | None:
    """Returns the link that the open step of a lesson begins with, if there is one."""
    try:
        lesson = open_lesson(state, folder)
    except InputError:  # This is reported with the rest of the link.
        return None
    if lesson is None:
        return None
    return lessons.lessons(folder)[lesson.name].steps[lesson.step - 1].scene
