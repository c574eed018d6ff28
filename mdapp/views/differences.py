"""Names a run by what sets it apart from another."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from mdapp.inputs.display import cell_text
from mdapp.inputs.numbers import number_text
from mdapp.inputs.specs import Choice, Spec
from mdapp.scenario import Scenario
from mdapp.scenario.fields import FIELDS
from mdapp.scenario.resolved import fields_in_use
from mdapp.views.inks import other_ink
from mdapp.views.labels import subscript
from mdapp.views.traces import Ink

_TOO_LONG_TO_SHOW = ("psi0", "units", "carried")
_OF_A_MOLECULES_TITLE = ("atoms", "basis_set", "charge")
# These fields mean the same in every model. The others are compared with their own model's.
_OF_ANY_MODEL = ("method", "mass_rule", "mass", "epsilon", "gamma", "integrator", "mass_floor", "seed")
_CLEAR_WITHOUT_LABEL = ("method", "mass_rule", "integrator", "basis")
_MOST_SHOWN_NUMBERS = 6
_ROUND_OFF = 1e-12  # A conversion of units changes a number by less than this share.


class Naming(NamedTuple):
    """How a result appears in a legend."""

    label: str
    ink: Ink


def differences(scenario: Scenario, other: Scenario) -> str:
    """Names every value of `scenario` that `other` does not share. It is empty if there are none."""
    apart = _differing(scenario, other)
    if scenario.model == other.model:
        return ", ".join(apart.values())
    texts = [scenario.definition.title, *(text for name, text in apart.items() if name in _OF_ANY_MODEL)]
    if not scenario.definition.is_typed:
        # A free molecule's title tells these, and without them it is no model.
        in_title = {name: scenario.given[name] for name in _OF_A_MOLECULES_TITLE if name in scenario.given}
        changed = _differing(scenario, Scenario(model=scenario.model, method=scenario.method, **in_title))
        texts += [text for name, text in changed.items() if name not in (*_OF_ANY_MODEL, "step")]
    return ", ".join(texts)


def differences_of_swarms(pairs: Sequence[tuple[Scenario, Scenario]]) -> str:
    """Does as `differences` for a packet and its swarms together. The first pair is that of the packets."""
    packet, other_packet = pairs[0]
    if packet.model != other_packet.model:
        return differences(packet, other_packet)
    apart: dict[str, str] = {}
    for scenario, other in pairs:
        apart |= _differing(scenario, other)
    apart.pop("step", None)  # A swarm's follows from the rest.
    return ", ".join(apart.values())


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


def _differing(scenario: Scenario, other: Scenario) -> dict[str, str]:
    """Returns a few words on each field and parameter that differs, by its name."""
    ours, theirs = _values(scenario), _values(other)
    stated = {*scenario.to_dict(), *other.to_dict()}  # The rest follows from these.
    texts = {}
    for name, value in ours.items():
        spec = FIELDS[name].spec
        if name not in stated or name == "model":
            continue
        # What the other run has no use for is named only if it is a main setting, or is not at its default.
        is_main = FIELDS[name].section == "mass"
        usual = None if is_main else getattr(spec, "default", None)
        if not _are_equal(value, theirs.get(name, usual)):
            texts[name] = _text(spec, value, theirs.get(name))
    for spec in scenario.definition.parameters:
        value, other_value = scenario.parameters[spec.name], other.parameters.get(spec.name)
        if value != other_value:
            texts[f"p.{spec.name}"] = _text(spec, value, other_value)
    return texts


def _values(scenario: Scenario) -> dict[str, Any]:
    """Returns the value in force of each field that any solver reads."""
    used = {*fields_in_use(scenario), *scenario.to_dict()}
    return {name: scenario.field_values[name] for name in FIELDS if name in used}


def _are_equal(value: Any, other: Any) -> bool:
    if isinstance(value, float) and isinstance(other, float):
        return math.isclose(value, other, rel_tol=_ROUND_OFF)
    if isinstance(value, tuple) and isinstance(other, tuple) and len(value) == len(other):
        return all(map(_are_equal, value, other))
    return bool(value == other)


def _text(spec: Spec, value: Any, other: Any) -> str:
    """Returns a field's value in a few words, which tell it from the `other` value."""
    if spec.name == "curves":
        return "other table" if value else "no table"
    if spec.name == "potential" and value is None:
        return "the table's own matrix"
    if value is None:
        return f"{spec.label}: none"
    if spec.name == "potential":
        return _changed_entries(value, other)
    if spec.name == "atoms":
        return "other atoms"
    if spec.name == "basis_set":
        return str(value)
    if isinstance(value, tuple) and len(value) > _MOST_SHOWN_NUMBERS:
        return f"other {spec.label}"
    if spec.name in _TOO_LONG_TO_SHOW:
        return f"other {spec.label.replace('Units', 'units')}"
    if isinstance(spec, Choice):
        option = spec.options[value]
        return option if spec.name in _CLEAR_WITHOUT_LABEL else f"{spec.label}: {option}"
    text = _numbers_text(value, cell_text)
    if other is not None and text == _numbers_text(other, cell_text):  # Rounding would hide the difference.
        text = _numbers_text(value, number_text)
    return f"{spec.label} = {text}"


def _numbers_text(value: Any, write: Callable[[float], str]) -> str:
    """Returns a number, or the numbers of a point."""
    numbers = value if isinstance(value, tuple) else (value,)
    text = ", ".join(write(number) for number in numbers)
    return f"({text})" if len(numbers) > 1 else text


def _changed_entries(potential: Mapping[str, Any], other: Mapping[str, Any] | None) -> str:
    """Names the entries of a typed matrix that differ, if nothing else about the potential does."""
    matrix = potential["matrix"]
    if not other or len(matrix) != len(other["matrix"]) or {**other, "matrix": matrix} != potential:
        return "other potential"
    changed = []
    for i, j in itertools.combinations_with_replacement(range(len(matrix)), 2):
        if matrix[i][j] != other["matrix"][i][j]:
            indices = subscript(i + 1) + subscript(j + 1)
            changed.append(f"V{indices} = {matrix[i][j]}")
    return ", ".join(changed) or "other potential"
