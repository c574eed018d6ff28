"""Everything that the server sends to the browser.

Panels and playbacks are as in mdapp/views/, but with their arrays packed by packing.py.
After a change, `python -m scripts.contract` gives the browser's modules the same types.
"""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from mdapp.views.motion import AtomSettings, PlaybackSettings
from mdapp.views.panels import EmptyPanel
from mdapp.views.tables import Table
from mdapp.views.traces import Ink, Link, TraceOptions


class Packed(TypedDict):
    """A typed array in base 64. With `step`, each stored number n stands for low + n step."""

    dtype: Literal["f8", "f4", "u2", "u1"]
    bdata: str
    columns: NotRequired[int]
    low: NotRequired[float]
    step: NotRequired[float]
    gap: NotRequired[int]  # This n stands for NaN.
    isLog: NotRequired[bool]  # The values are then ten to the power of low + n step.


class Trace(TraceOptions):
    ink: Ink
    name: str
    x: NotRequired[Packed | list[float]]
    y: NotRequired[Packed | list[float]]
    z: NotRequired[Packed]  # A shading's values go from 0 to 255.


class Wave(TypedDict):
    ink: Ink
    name: str
    x: Packed
    base: Packed
    heights: Packed


class Cloud(TypedDict):
    ink: Ink
    name: str
    x0: float
    dx: float
    y0: float
    dy: float
    z: Packed  # It has a row for each y of each frame, with values from 0 to 255.


class Dots(TypedDict):
    ink: Ink
    name: str
    x: Packed
    y: Packed
    hollow: Packed | None


class Film(TypedDict):
    frames: int
    still: int
    waves: list[Wave]
    clouds: list[Cloud]
    dots: list[Dots]


class Atoms(AtomSettings):
    t: Packed
    places: Packed
    excess: Packed | None


class Panel(EmptyPanel):
    traces: list[Trace]
    film: NotRequired[Film]
    atoms: NotRequired[Atoms]


class Frames(TypedDict):
    label: str
    ink: Ink
    isPinned: bool
    smooth: int
    t: Packed
    x: Packed
    y: Packed
    p: NotRequired[Packed]
    logPe: Packed
    logMass: Packed | None
    state: list[Packed]
    ground: list[Packed]


class Playback(PlaybackSettings):
    runs: list[Frames]


class Offer(TypedDict):
    """A button that follows the headline. An empty value in `set` removes that key."""

    label: str
    set: NotRequired[dict[str, str]]
    open: NotRequired[Link]
    action: NotRequired[str]  # assets/main.mjs knows what each does.
    data: NotRequired[dict[str, str]]  # The action is given these.


class Caution(TypedDict):
    """A warning about a run, with a button that follows its advice."""

    title: str  # It stands for the text where there is little room.
    text: str
    remedy: Offer | None


class Mark(TypedDict):
    """What the check by a finer step found. While it is pending, the page asks the `check` route."""

    state: Literal["pending", "passed", "chaotic", "failed", "skipped"]
    label: str
    detail: str


class Verdict(TypedDict):
    """The parts of a reply that a check can change."""

    headline: str
    explanation: str  # It explains the headline.
    offers: list[Offer]
    cautions: list[Caution]
    mark: Mark | None


class Tabs(TypedDict):
    """A row of tabs, which sets a key of the state."""

    key: str
    value: str
    options: dict[str, str]
    clears: NotRequired[list[str]]  # A change of tab removes these keys.


class Section(TypedDict):
    """A part of the side bar."""

    shape: str  # The page sends it back, and gets no `children` while it stays the same.
    children: list[Any]  # These are Dash components.


class WidgetProps(TypedDict, total=False):
    """What may change in a widget without its being rendered anew."""

    value: str | float | list[str]
    placeholder: str
    min: float
    max: float
    step: float


class Progress(TypedDict):
    """How far a job has come, from 0 to 1."""

    progress: float
    note: str


class Cost(TypedDict):
    """The button that starts costly work, by a request with this `intent`. Its note says how long."""

    note: str
    label: str
    intent: Literal["go", "more"]


class Name(TypedDict):
    """What a page is called."""

    title: str  # It names the model and the page.
    stem: str  # The names of its files begin with this.
    lesson: str  # This is the open lesson with its step, if there is one.


class Reply(Verdict):
    """The answer to a request. What is None stays on the screen as it was."""

    number: int  # It repeats the request's.
    state: dict[str, str] | None  # This is a link's state, as the server mended it.
    page: str  # A lesson may have led to another.
    name: Name | None
    errors: dict[str, str]  # They are listed by key.
    repairs: list[Offer]  # These mend the errors.
    running: Progress | None
    withheld: bool  # Something waits for the Run button.
    cost: Cost | None
    sections: dict[str, Section]
    values: dict[str, dict[str, WidgetProps]]  # They are listed by key, and then by widget.
    panels: list[Panel] | None
    arrangement: str  # It is "overview" for the explorer's own pattern, "lead" for one large view, or "even".
    notices: list[str]
    facts: Table | None  # This small table stands beside the headline.
    table: Table | None  # This large one stands under the panels.
    tabs: Tabs | None
    playback: Playback | None
    pin: str  # "Pin" keeps the run or the comparison with this query string.
    downloads: list[str]  # The page can give these files now.
    lacking: list[str]  # The state refers to these tables, and the browser is asked to send them.
    references: list[str]  # The browser should keep these tables, since the page's links refer to them.


class BusyReply(TypedDict):
    """The answer when the server has no room for a request. `busy` says why."""

    number: int
    busy: str
