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

from mdapp.inputs.numbers import rounded_text
from mdapp.inputs.specs import Choice, Number, Spec
from mdapp.web.contract import WidgetProps

_SLIDER_STOPS = 400


@dataclass(frozen=True)
class Control:
    kind: str  # slider, box, formula, select, segments, list or chips
    key: str
    label: str
    help: str
    value: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    span: tuple[float, float] = (0, 1)
    log: bool = False
    integer: bool = False
    placeholder: str = ""
    clears: tuple[str, ...] = ()  # keys that a change makes obsolete; one ending in "." is a prefix
    is_terse: bool = False  # its help line is for screen readers only
    groups: Mapping[str, str] = field(default_factory=dict)  # in a menu: the heading over each option


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Prose:
    markdown: str


@dataclass(frozen=True)
class Note:
    text: str
    source: str = ""


@dataclass(frozen=True)
class Button:
    label: str
    changes: Mapping[str, str]


@dataclass(frozen=True)
class Matrix:
    entries: tuple[tuple[Control, ...], ...]


@dataclass(frozen=True)
class Fold:
    title: str
    controls: tuple[Control, ...]
    is_open: bool = False  # when it is rendered; after that it is the user's


Item = Control | Heading | Prose | Note | Button | Matrix | Fold


def number(spec: Number, value: float | None, **changes: Any) -> Control:
    """A slider with a box, or the box alone where there is no range to slide over."""
    span = changes.pop("span", None) or spec.slider
    text = "" if value is None else rounded_text(value, 5)
    scale = {"span": span or (0, 1), "log": spec.log, "integer": spec.integer}
    return _control("slider" if span else "box", spec, text, scale | changes)


def box(spec: Spec, value: str, **changes: Any) -> Control:
    return _control("box", spec, value, changes)


def choice(spec: Choice, value: str, only: Sequence[str] | None = None, **changes: Any) -> Control:
    options = {option: spec.options[option] for option in only or spec.options}
    kind = "segments" if sum(len(label) + 3 for label in options.values()) <= 36 else "select"
    return _control(kind, spec, value, {"options": options} | changes)


def _control(kind: str, spec: Spec, value: str, changes: dict[str, Any]) -> Control:
    given = {
        "kind": kind,
        "key": spec.name,
        "label": spec.label,
        "help": spec.help,
        "value": value,
        **changes,
    }
    return Control(**given)


def controls_in(items: Sequence[Item]) -> list[Control]:
    entries = [entry for item in items if isinstance(item, Matrix) for row in item.entries for entry in row]
    folded = [control for item in items if isinstance(item, Fold) for control in item.controls]
    return [item for item in items if isinstance(item, Control)] + entries + folded


def shape(items: Sequence[Item]) -> str:
    """Equal for lists that differ only in what the browser can update in place."""

    def blank(item: Item) -> object:
        if isinstance(item, Matrix):
            return len(item.entries)
        if isinstance(item, Fold):
            return [blank(control) for control in item.controls]
        return vars(item) | dict.fromkeys(("value", "span", "placeholder"))

    return repr([blank(item) for item in items])


def live_props(control: Control) -> dict[str, WidgetProps]:
    """The properties that follow the state, for each widget of a control."""
    if control.kind == "chips":
        return {"choice": {"value": control.value.split(",") if control.value else []}}
    if control.options:
        return {"choice": {"value": control.value}}
    props: dict[str, WidgetProps] = {"box": {"value": control.value, "placeholder": control.placeholder}}
    if control.kind == "slider":
        scale = math.log10 if control.log else float
        low, high = map(scale, control.span)
        try:
            position = min(max(scale(float(control.value.replace(",", "."))), low), high)
        except ValueError:
            position = low
        step = 1 if control.integer else 10 ** math.floor(math.log10(3 * (high - low) / _SLIDER_STOPS) + 0.3)
        low, high = (
            round(inward(round(end / step, 1)) * step, 10)
            for inward, end in ((math.ceil, low), (math.floor, high))
        )
        props["slider"] = {"value": position, "min": low, "max": high, "step": step}
    return props


def prose(markdown: str) -> Any:
    # Dash sets an equation apart only if its dollar signs have lines of their own.
    text = re.sub(r"^\$\$(.+)\$\$$", r"$$\n\1\n$$", markdown, flags=re.MULTILINE)
    # With another id React starts afresh; else it keeps the equations that were typeset before.
    return dcc.Markdown(text, mathjax="$" in text, className="prose", id=f"prose-{zlib.crc32(text.encode())}")


def render(item: Item, section: str) -> Any:
    match item:
        case Heading(text):
            return html.H2(text)
        case Prose(markdown):
            return prose(markdown)
        case Note(text, source):
            return html.P([text, html.Cite(source)], className="about-model")
        case Fold(title, inner, is_open):
            parts = [html.Summary(title), *(render(control, section) for control in inner)]
            return html.Details(parts, className="fold", open=is_open)
        case Button(text, changes):
            sets: dict[str, Any] = {"data-set": json.dumps(changes)}
            return html.Button(text, className="plain", **sets)
        case Matrix(entries):
            cells = [render(entry, section) for row in entries for entry in row]
            return html.Div(cells, className="matrix", style={"--states": len(entries)})
    data: dict[str, Any] = {
        "data-control": item.key,
        "data-log": item.log,
        "data-clears": json.dumps(item.clears),
    }
    label = html.Span(item.label, className="control-label")
    help_line = html.P(item.help, className="control-help", hidden=item.is_terse)
    error = html.Div(className="control-error", role="alert")
    return html.Div(
        [label, *_widgets(item, section), help_line, error], className=f"control {item.kind}", **data
    )


def _widgets(control: Control, section: str) -> list[Any]:
    # With the section in it: Dash loses track of an id that moves from one section to another.
    props = {
        widget: {"id": {"widget": widget, "key": control.key, "section": section}, **live}
        for widget, live in live_props(control).items()
    }
    name = f"{control.label}: {control.help}"
    named: dict[str, Any] = {"aria-label": name, "size": "xs"}
    data: list[Any] = [{"value": value, "label": label} for value, label in control.options.items()]
    match control.kind:
        case "select":
            if control.groups:
                data = [
                    {
                        "group": group,
                        "items": [each for each in data if control.groups[each["value"]] == group],
                    }
                    for group in dict.fromkeys(control.groups.values())
                ]
            return [
                dmc.Select(data=data, allowDeselect=False, maxDropdownHeight=420, **named, **props["choice"])
            ]
        case "segments":
            return [
                dmc.SegmentedControl(
                    data=data, fullWidth=True, transitionDuration=0, **named, **props["choice"]
                )
            ]
        case "list":
            items = [
                dmc.Radio(label=label, value=value, size="xs") for value, label in control.options.items()
            ]
            return [dmc.RadioGroup(html.Div(items), label=control.label, **props["choice"])]
        case "chips":
            chips = [dmc.Chip(label, value=value, size="xs") for value, label in control.options.items()]
            group = dmc.ChipGroup(chips, multiple=True, **props["choice"])
            return [html.Div(group, className="chip-row", role="group", **{"aria-label": name})]  # type: ignore[arg-type]
    # Text, parsed on the server: number inputs misread 1e-3 and 0,5 without a word.
    debounce = 350 if control.kind == "formula" else True
    text = dmc.TextInput(debounce=debounce, spellCheck=False, autoComplete="off", **named, **props["box"])
    if control.kind != "slider":
        return [text]
    # The page follows a drag by itself, since each update costs Dash a pass over all components.
    slider = dmc.Slider(
        updatemode="mouseup", label=None, size="sm", thumbSize=16, thumbLabel=name, **props["slider"]
    )
    return [slider, text]
