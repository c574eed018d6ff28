"""A panel is one plot: two axes, the traces between them, and the words around them."""

from typing import NotRequired, Unpack

from typing_extensions import TypedDict

from mdapp.inputs.specs import Choice
from mdapp.views.axes import Axis
from mdapp.views.explanations import VIEWS
from mdapp.views.motion import Atoms, Film
from mdapp.views.traces import Trace


class Picker(TypedDict):
    """A menu in a panel's head, which sets a key of the state."""

    key: str
    label: str
    value: str
    options: dict[str, str]


class Depth(TypedDict):
    """The third axis of a 3D plot."""

    title: str
    eye: NotRequired[list[float]]  # A print shows the plot from this direction.


class Remedy(TypedDict):
    """A button under a panel's note, which sets keys of the state so that there is a plot."""

    label: str
    set: dict[str, str]


class PanelOptions(TypedDict, total=False):
    note: str  # It is shown in place of the plot.
    remedy: Remedy
    label: str  # A word or two, for the button that brings the panel into sight.
    explanation: str
    remark: str  # It is shown before the legend.
    isFolded: bool  # It stays behind its button until it is asked for, even where there is room.
    isChosen: bool  # It shows what the user has asked for, so others leave the board before it.
    isDeferred: bool  # Its work waits until it is in sight, and the browser then asks again.
    square: bool  # Both axes have one scale.
    picker: Picker | None
    click: list[str] | None  # A click sets these keys to its coordinates.
    z: Depth


class EmptyPanel(PanelOptions):
    """All of a panel but what is drawn in it."""

    id: str
    title: str
    summary: str  # The panel in words, for those who cannot see it.
    x: Axis
    y: Axis


class Panel(EmptyPanel):
    traces: list[Trace]
    film: NotRequired[Film]
    atoms: NotRequired[Atoms]  # They are drawn as balls and sticks, in place of axes and traces.


def panel(
    name: str,
    title: str,
    summary: str,
    x: Axis,
    y: Axis,
    traces: list[Trace],
    about: str = "",
    **options: Unpack[PanelOptions],
) -> Panel:
    """Returns a panel with its label and explanation from explanations.py.

    They are listed under `about`, or by default under the name up to its first hyphen.
    """
    topic = about or name.partition("-")[0]
    label, explanation = VIEWS.get(topic, (title, ""))
    plot: Panel = {
        "id": name,
        "title": title,
        "summary": summary,
        "x": x,
        "y": y,
        "traces": traces,
        "label": label,
        "explanation": explanation,
    }
    return {**plot, **options}


def picker_of(choice: Choice, value: str) -> Picker:
    """Returns the menu for a choice, with `value` chosen."""
    return {"key": choice.name, "label": choice.label, "value": value, "options": dict(choice.options)}
