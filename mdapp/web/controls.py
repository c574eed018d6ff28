"""Controls, described as data and rendered with Mantine. Each sets one key of the state."""

from __future__ import annotations

import json
import math
import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from mdapp.inputs.numbers import parse_number, rounded_text
from mdapp.inputs.specs import Choice, Number, Spec
from mdapp.scenario.links.references import is_reference
from mdapp.web.contract import WidgetProps

SHOWN_DIGITS = 5
_SLIDER_STOPS = 400  # A slider has roughly this many, since its step is a power of ten.
_SEGMENTS_WIDTH = 36  # This many letters fit side by side; a longer choice becomes a menu.
_SEGMENT_PADDING = 3  # in letters
_LIVE_ATTRIBUTES = ("value", "span", "placeholder")  # The browser updates these in place.


@dataclass(frozen=True)
class Control:
    """A labelled input that sets one key of the state."""

    kind: str  # This is slider, box, formula, lines, select, segments, list or chips.
    key: str
    label: str
    help: str
    value: str = ""
    title: str = ""  # This names it in words, where its label is a symbol.
    options: Mapping[str, str] = field(default_factory=dict)  # This maps each value to its label.
    span: tuple[float, float] = (0, 1)  # These are the ends of a slider.
    log: bool = False
    integer: bool = False
    placeholder: str = ""
    clears: tuple[str, ...] = ()  # A change makes these keys obsolete; one that ends in "." is a prefix.
    is_terse: bool = False  # Its help line is for screen readers only.
    groups: Mapping[str, str] = field(default_factory=dict)  # A menu has this heading over each option.
    openings: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # An option sets these keys too.
    unit: str = ""  # It is shown in this unit, which the state then names after the number.

    @property
    def full_label(self) -> str:
        return f"{self.title} {self.label}".strip()


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Prose:
    markdown: str


@dataclass(frozen=True)
class Note:
    """A few words about a model, and where it comes from."""

    text: str
    source: str = ""


@dataclass(frozen=True)
class Button:
    """A button that changes the state. An empty value removes its key."""

    label: str
    changes: Mapping[str, str]


@dataclass(frozen=True)
class Actions:
    """A row of buttons. assets/main.mjs knows what each of these names does."""

    labels: Mapping[str, str]


@dataclass(frozen=True)
class Matrix:
    """A square of controls, row by row."""

    entries: tuple[tuple[Control, ...], ...]


@dataclass(frozen=True)
class Fold:
    """Controls that fold away under a title."""

    title: str
    controls: tuple[Control, ...]
    is_open: bool = False  # This holds when it is rendered; after that the user decides.


Item = Control | Heading | Prose | Note | Button | Actions | Matrix | Fold


def number(spec: Number, value: float | None, **changes: Any) -> Control:
    """Returns a slider with a box, or the box alone where there is no range to slide over.

    Here and in `box` and `choice`, `changes` are attributes of the Control that replace the spec's own.
    """
    text = "" if value is None else rounded_text(value, SHOWN_DIGITS)
    attributes: dict[str, Any] = {"kind": "box", "log": spec.log, "integer": spec.integer}
    span = changes.pop("span", None) or spec.slider
    if span:
        attributes |= {"kind": "slider", "span": span}
    return _control(spec, text, attributes | changes)


def box(spec: Spec, value: str, **changes: Any) -> Control:
    """Returns a box for any text."""
    return _control(spec, value, {"kind": "box"} | changes)


def choice(spec: Choice, value: str, only: Sequence[str] | None = None, **changes: Any) -> Control:
    """Returns the options side by side if they fit, and else a menu. `only` limits them."""
    options = {option: spec.options[option] for option in only or spec.options}
    width = sum(len(label) + _SEGMENT_PADDING for label in options.values())
    kind = "segments" if width <= _SEGMENTS_WIDTH else "select"
    return _control(spec, value, {"kind": kind, "options": options} | changes)


def _control(spec: Spec, value: str, attributes: dict[str, Any]) -> Control:
    from_spec: dict[str, Any] = {
        "key": spec.name,
        "label": spec.label,
        "title": spec.title,
        "help": spec.help,
        "value": value,
    }
    return Control(**from_spec | attributes)


def controls_in(items: Sequence[Item]) -> list[Control]:
    """Returns the controls among the items, and then those inside matrices and folds."""
    plain = []
    in_matrices: list[Control] = []
    in_folds: list[Control] = []
    for item in items:
        if isinstance(item, Control):
            plain.append(item)
        elif isinstance(item, Matrix):
            in_matrices += [entry for row in item.entries for entry in row]
        elif isinstance(item, Fold):
            in_folds += item.controls
    return plain + in_matrices + in_folds


def shape(items: Sequence[Item]) -> str:
    """Returns a text that is equal for lists that differ only in what the browser can update in place."""
    return repr([_fixed_part(item) for item in items])


def _fixed_part(item: Item) -> object:
    if isinstance(item, Matrix):
        return len(item.entries)
    if isinstance(item, Fold):
        return [_fixed_part(control) for control in item.controls]
    return {name: value for name, value in vars(item).items() if name not in _LIVE_ATTRIBUTES}


def live_props(control: Control) -> dict[str, WidgetProps]:
    """Returns the properties that follow the state, for each widget of a control."""
    if control.kind == "chips":
        ticked = control.value.split(",") if control.value else []
        return {"choice": {"value": ticked}}
    if control.options:
        return {"choice": {"value": control.value}}
    props: dict[str, WidgetProps] = {"box": {"value": control.value, "placeholder": control.placeholder}}
    if control.kind == "slider":
        props["slider"] = _slider_props(control)
    return props


def _slider_props(control: Control) -> WidgetProps:
    """Returns a slider's position, ends and step. A logarithmic one moves over the powers of ten."""
    position_of = math.log10 if control.log else float
    low, high = map(position_of, control.span)
    try:
        position = position_of(parse_number(control.key, control.value))
    except ValueError:  # The box is empty, or holds something that has no place on the slider.
        position = low
    step = 1 if control.integer else _slider_step(high - low)
    # The ends move inwards to whole steps, but not for the sake of a rounding error.
    first_stop = math.ceil(round(low / step, 1))
    last_stop = math.floor(round(high / step, 1))
    return {
        "value": min(max(position, low), high),
        "min": round(first_stop * step, 10),
        "max": round(last_stop * step, 10),
        "step": step,
    }


def _slider_step(length: float) -> float:
    """Returns a power of ten, from 0.6 to 6 times the step that would give just _SLIDER_STOPS."""
    exponent = math.floor(math.log10(3 * length / _SLIDER_STOPS) + 0.3)
    return 10**exponent


def prose(markdown: str) -> Any:
    """Returns the component for some Markdown, which may hold equations."""
    # Dash sets an equation apart only if its dollar signs have lines of their own.
    text = re.sub(r"^\$\$(.+)\$\$$", r"$$\n\1\n$$", markdown, flags=re.MULTILINE)
    # With another id React starts afresh; else it keeps the equations that were typeset before.
    own_id = f"prose-{zlib.crc32(text.encode())}"
    return dcc.Markdown(text, mathjax="$" in text, link_target="_blank", className="prose", id=own_id)


def data_attributes(**values: object) -> dict[str, Any]:
    """Returns the values as the `data-` attributes of an element, which the browser's modules read."""
    return {f"data-{name}": value for name, value in values.items()}


def aria_label(label: str) -> dict[str, Any]:
    """Returns the attribute that names an element for screen readers."""
    return {"aria-label": label}


def render(item: Item, section: str) -> Any:
    """Returns the Dash component for an item in the named section of the side bar."""
    match item:
        case Heading(text):
            return html.H2(text)
        case Prose(markdown):
            return prose(markdown)
        case Note(text, source):
            return html.P([text, html.Cite(source)], className="about-model")
        case Fold(title, controls, is_open):
            folded = [render(control, section) for control in controls]
            return html.Details([html.Summary(title), *folded], className="fold", open=is_open)
        case Button(text, changes):
            return html.Button(text, className="plain", **data_attributes(set=json.dumps(changes)))
        case Actions(labels):
            buttons = [html.Button(text, **data_attributes(action=name)) for name, text in labels.items()]
            return html.Div(buttons, className="actions")
        case Matrix(entries):
            cells = [render(entry, section) for row in entries for entry in row]
            return html.Div(cells, className="matrix", style={"--states": len(entries)})
    return _render_control(item, section)


def _render_control(control: Control, section: str) -> Any:
    label = html.Span(control.full_label, className="control-label")
    help_line = html.P(control.help, className="control-help", hidden=control.is_terse)
    error_line = html.Div(className="control-error", role="alert")
    data = {"control": control.key, "log": control.log, "clears": json.dumps(control.clears)}
    if control.openings:
        data["openings"] = json.dumps(control.openings)
    if control.unit:
        data["unit"] = control.unit
    return html.Div(
        [label, *_widgets(control, section), help_line, error_line],
        className=f"control {control.kind}",
        **data_attributes(**data),
    )


def _widgets(control: Control, section: str) -> list[Any]:
    props = {}
    for widget, live in live_props(control).items():
        # The id names the section, since Dash loses track of an id that moves from one section to another.
        widget_id = {"widget": widget, "key": control.key, "section": section}
        props[widget] = {"id": widget_id, **live}

    match control.kind:
        case "select":
            return [_menu(control, props["choice"])]
        case "segments":
            return [_segments(control, props["choice"])]
        case "list":
            return [_radio_list(control, props["choice"])]
        case "chips":
            return [_chips(control, props["choice"])]
        case "lines":
            return [_text_area(control, props["box"])]
        case "slider":
            return [_slider(control, props["slider"]), _text_box(control, props["box"])]
    return [_text_box(control, props["box"])]


def _spoken_name(control: Control) -> str:
    return f"{control.full_label}: {control.help}"


def _options(control: Control) -> list[Any]:
    return [{"value": value, "label": label} for value, label in control.options.items()]


def _grouped_options(control: Control) -> list[Any]:
    by_heading: dict[str, list[Any]] = {heading: [] for heading in control.groups.values()}
    for option in _options(control):
        by_heading[control.groups[option["value"]]].append(option)
    return [{"group": heading, "items": options} for heading, options in by_heading.items()]


def _menu(control: Control, props: dict[str, Any]) -> Any:
    return dmc.Select(
        data=_grouped_options(control) if control.groups else _options(control),
        allowDeselect=False,
        maxDropdownHeight=420,
        size="xs",
        **aria_label(_spoken_name(control)),
        **props,
    )


def _segments(control: Control, props: dict[str, Any]) -> Any:
    return dmc.SegmentedControl(
        data=_options(control),
        fullWidth=True,
        transitionDuration=0,
        size="xs",
        **aria_label(_spoken_name(control)),
        **props,
    )


def _radio_list(control: Control, props: dict[str, Any]) -> Any:
    radios = [dmc.Radio(label=label, value=value, size="xs") for value, label in control.options.items()]
    return dmc.RadioGroup(html.Div(radios), label=control.label, **props)


def _chips(control: Control, props: dict[str, Any]) -> Any:
    chips = [dmc.Chip(label, value=value, size="xs") for value, label in control.options.items()]
    group = dmc.ChipGroup(chips, multiple=True, **props)
    return html.Div(group, className="chip-row", role="group", **aria_label(_spoken_name(control)))


def _text_box(control: Control, props: dict[str, Any]) -> Any:
    # A number is text too, which the server parses: number inputs misread 1e-3 and 0,5 without a word.
    return dmc.TextInput(
        debounce=True,  # assets/modules/boxes.js reads the box, so Dash need not hear of each key.
        spellCheck=False,
        autoComplete="off",
        size="xs",
        **aria_label(_spoken_name(control)),
        **props,
    )


def _text_area(control: Control, props: dict[str, Any]) -> Any:
    if is_reference(control.value):  # The browser puts in the table that it refers to.
        props = props | {"value": ""}
    return dmc.Textarea(
        debounce=True,
        spellCheck=False,
        autoComplete="off",
        resize="vertical",
        size="xs",
        **aria_label(_spoken_name(control)),
        **props,
    )


def _slider(control: Control, props: dict[str, Any]) -> Any:
    # The page follows a drag by itself, since each update costs Dash a pass over all components.
    return dmc.Slider(
        updatemode="mouseup",
        label=None,
        size="sm",
        thumbSize=16,
        thumbLabel=_spoken_name(control),
        **props,
    )
