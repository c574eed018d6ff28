"""Everything that the server sends to the browser.

After a change, `python -m scripts.contract` gives the browser's modules the same types.
"""

from typing import Any, Literal, NotRequired, TypeAlias

from typing_extensions import TypedDict

Ink: TypeAlias = str  # a colour by its role, such as "series0-hollow" or "faint": the browser knows the theme
Link: TypeAlias = str  # within the app, such as "?model=h2" or "studies?study=sweep"


class Packed(TypedDict):
    """A typed array in base 64. With `step`, each stored number n stands for low + n step."""

    dtype: Literal["f8", "f4", "u2", "u1"]
    bdata: str
    columns: NotRequired[int]
    low: NotRequired[float]
    step: NotRequired[float]


class LineStyle(TypedDict):
    width: float
    dash: str


class MarkerStyle(TypedDict):
    symbol: str
    size: float


class TraceOptions(TypedDict, total=False):
    """From `type` on, these are Plotly's own."""

    label: str  # for hover and print, where `name` is empty
    groups: list[str]  # the legend's entries that hide it, beside its own `name`
    isPath: bool  # playback draws it as it goes
    marked: bool  # whether the line carries its series' symbol
    links: list[Link] | list[list[Link]]  # what a click on each point opens
    scaleTitle: str
    type: Literal["heatmap", "surface"]
    x: Packed | list[float]
    y: Packed | list[float]
    z: Packed
    x0: float
    dx: float
    y0: float
    dy: float
    zmin: float
    zmax: float
    mode: Literal["lines", "markers", "lines+markers"]
    line: LineStyle
    marker: MarkerStyle
    fill: Literal["toself", "none"]
    opacity: float
    hoverinfo: Literal["skip"]
    hovertext: list[str]
    hoverongaps: bool


class Trace(TraceOptions):
    ink: Ink
    name: str  # in the legend, unless empty


class AxisOptions(TypedDict, total=False):
    log: bool  # the range is then in powers of ten
    time: bool  # it zooms with the other time axes, and carries the playback cursor
    cursor: bool  # it carries the cursor only


class Axis(AxisOptions):
    title: str
    range: list[float]


class Picker(TypedDict):
    """A menu in a panel's head, which sets a key of the state."""

    key: str
    label: str
    value: str
    options: dict[str, str]


class Depth(TypedDict):
    title: str


class Wave(TypedDict):
    """A density that stands on a curve."""

    ink: Ink
    name: str
    x: Packed
    base: Packed
    heights: Packed  # a row for each frame


class Cloud(TypedDict):
    """A density over the plane."""

    ink: Ink
    name: str
    x0: float
    dx: float
    y0: float
    dy: float
    z: Packed  # from 0 to 255: a row for each y of each frame


class Dots(TypedDict):
    """Trajectories. Each array has a row for each frame."""

    ink: Ink
    name: str
    x: Packed
    y: Packed
    hollow: Packed | None


class Film(TypedDict):
    """What moves over a panel, in frames that are spread evenly over the playback."""

    frames: int
    still: int  # the frame to show until playback begins
    waves: list[Wave]
    clouds: list[Cloud]
    dots: list[Dots]


class PanelOptions(TypedDict, total=False):
    film: Film
    note: str  # shown in place of the plot
    label: str  # a word or two, for the button that brings it into sight
    explanation: str
    remark: str  # shown before the legend
    square: bool  # one scale along both axes
    picker: Picker | None
    click: list[str] | None  # the keys that a click sets to its coordinates
    z: Depth  # makes it a 3D plot


class Panel(PanelOptions):
    id: str
    title: str
    summary: str  # the panel in words
    x: Axis
    y: Axis
    traces: list[Trace]


class Offer(TypedDict):
    """A button that follows the headline. An empty value in `set` removes that key."""

    label: str
    set: NotRequired[dict[str, str]]
    open: NotRequired[Link]


class Caution(TypedDict):
    """A warning about a run, with a button that follows its advice."""

    title: str  # stands for the text where there is little room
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
    explanation: str  # of the headline
    offers: list[Offer]
    cautions: list[Caution]
    mark: Mark | None


class Table(TypedDict):
    caption: str
    headers: list[str]
    rows: list[list[str]]
    links: list[Link] | None  # one for each row
    inks: NotRequired[list[Ink]]
    explanations: NotRequired[dict[str, str]]  # by header


class Tabs(TypedDict):
    key: str
    value: str
    options: dict[str, str]
    clears: NotRequired[list[str]]


class Frames(TypedDict):
    """One run, at its records."""

    label: str
    ink: Ink
    smooth: int  # how many records from the first may be interpolated
    t: Packed  # since the playback's start
    x: Packed
    y: Packed
    logPe: Packed
    logMass: Packed | None
    state: list[Packed]
    ground: list[Packed]


class Playback(TypedDict):
    start: float
    stop: float
    scale: float  # one unit of t, in `unit`
    unit: str
    pace: float  # time played in a second
    map: str  # the panel that the nuclei move in
    dial: bool  # the electrons are a Bloch vector, and not populations
    atoms: list[tuple[str, float, float, float, float]] | None
    reach: list[float]
    runs: list[Frames]
    still: NotRequired[float]  # the time that a film shows until playback begins, since the start


class Section(TypedDict):
    shape: str  # the page sends it back, and gets no `children` while it stays the same
    children: list[Any]  # Dash components


class WidgetProps(TypedDict, total=False):
    value: str | float | list[str]
    placeholder: str
    min: float
    max: float
    step: float


class Progress(TypedDict):
    progress: float
    note: str


class Reply(Verdict):
    """What is None stays on the screen as it was."""

    number: int  # of the request
    state: dict[str, str] | None  # of a link, as the server mended it
    page: str  # a lesson may have led to another
    errors: dict[str, str]  # by key
    repairs: list[Offer]  # for those errors
    running: Progress | None
    withheld: bool  # something waits for the Run button
    sections: dict[str, Section]
    values: dict[str, dict[str, WidgetProps]]  # by key, then by widget
    panels: list[Panel] | None
    arrangement: str  # "overview" for the explorer's own pattern, "lead" for one large view, or "even"
    notices: list[str]
    facts: Table | None  # a small table beside the headline
    table: Table | None  # a large one under the panels
    tabs: Tabs | None
    playback: Playback | None
    pin: str  # the query string of the run that "Pin" keeps
    downloads: list[str]  # the files that this page can give now


class BusyReply(TypedDict):
    number: int
    busy: str
