"""Names a run by what sets it apart from another."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mdapp.inputs.display import cell_text
from mdapp.inputs.specs import Choice, Spec
from mdapp.models.base import point_text
from mdapp.scenario import Scenario
from mdapp.scenario.fields import FIELDS
from mdapp.scenario.resolved import fields_in_use
from mdapp.views.inks import other_ink
from mdapp.views.traces import Ink

_MOST_NAMED = 2
_TOO_LONG_TO_SHOW = ("psi0", "units", "carried")


class Naming(NamedTuple):
    """How a result appears in a legend."""

    label: str
    ink: Ink


def differences(scenario: Scenario, other: Scenario) -> str:
    """Names up to two values of `scenario` that `other` does not share. It is empty if there are none."""
    if scenario.definition is not other.definition:
        return scenario.definition.title
    ours, theirs = _values(scenario), _values(other)
    specs = {name: field.spec for name, field in FIELDS.items()}
    specs |= {f"p.{spec.name}": spec for spec in scenario.definition.parameters}
    differing = [name for name in specs if name in ours and ours[name] != theirs.get(name)]
    return ", ".join(_text(specs[name], ours[name]) for name in differing[:_MOST_NAMED])


def told_apart(scenarios: Sequence[Scenario], usual: Sequence[Naming]) -> list[Naming]:
    """Returns a label and an ink of its own for each scenario, as near to the usual ones as can be.

    Those that share a label are named by what differs between them, or else by their number.
    """
    namings: list[Naming] = []
    for k, scenario in enumerate(scenarios):
        label, ink = usual[k]
        namesakes = [other for other, naming in zip(scenarios, usual, strict=True) if naming.label == label]
        for other in namesakes:
            if apart := differences(scenario, other):
                label = f"{label}, {apart}"
                break
        if any(label == taken.label for taken in namings):
            label = f"{label} ({k + 1})"
        if any(ink == taken.ink for taken in namings):
            ink = other_ink(k)
        namings.append(Naming(label, ink))
    return namings


def _values(scenario: Scenario) -> dict[str, Any]:
    """Returns the fields and parameters, with those fields that `to_dict` may leave out."""
    values: dict[str, Any] = {"state": scenario.state, "basis": scenario.basis}
    if "mass" in fields_in_use(scenario):
        values["mass"] = scenario.mass
    values |= scenario.to_dict()
    values |= {f"p.{name}": value for name, value in scenario.parameters.items()}
    return values


def _text(spec: Spec, value: Any) -> str:
    """Returns a field's value in a few words."""
    if isinstance(spec, Choice):
        return spec.options[value]
    if spec.name in _TOO_LONG_TO_SHOW:
        return f"other {spec.label.replace('Units', 'units')}"
    if isinstance(value, list):
        return f"{spec.label} = {point_text(np.array(value))}"
    return f"{spec.label} = {cell_text(value)}"
