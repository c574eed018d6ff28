"""Reads a study's inputs, and notes a control for each."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from mdapp.inputs.numbers import split_list
from mdapp.inputs.specs import Choice, Number, Spec, Vector
from mdapp.scenario.links.state import State, read
from mdapp.web.controls import Item, box, choice, number

POINTS = Number("s.points", "Points", "How many along each axis", None, (2, 40), (2, 200), integer=True)


class Inputs:
    def __init__(self, state: State) -> None:
        self.state, self.items = state, list[Item]()
        self.complete = False  # every input has been read, so the controls can be shown

    def number(self, spec: Number, default: float | None = None) -> Any:
        value = read(self.state, spec, default)
        self.items.append(number(spec, value))
        return value

    def one(self, spec: Choice, default: str | None = None, **changes: Any) -> str:
        value: str = read(self.state, spec, default)
        self.items.append(choice(spec, value, **changes))
        return value

    def several(self, spec: Choice, default: str) -> list[str]:
        values = [spec.parse(each) for each in split_list(spec.name, self.state.get(spec.name, default))]
        self.items.append(choice(spec, ",".join(values), kind="chips"))
        return [option for option in spec.options if option in values]

    def numbers(self, spec: Vector, each: Spec) -> list[Any]:
        self.items.append(box(spec, self.state.get(spec.name, "")))
        return [replace(each, name=spec.name).parse(value) for value in read(self.state, spec) or ()]
