"""Slider ranges that suit a scenario's units. None follows its own slider, or it would run away in a drag."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from mdapp.inputs.errors import InputError
from mdapp.quantum.gaussian import gaussian_of
from mdapp.scenario import Scenario
from mdapp.scenario.fields import FIELDS

Span = tuple[float, float]
_USUAL_KINETIC_ENERGY = 0.1  # in hartree


def components(scenario: Scenario, name: str) -> Sequence[float]:
    """The values in force of a field that has one for each coordinate."""
    if name == "widths" and not scenario.widths:
        with suppress(InputError):
            return [float(width) for width in gaussian_of(scenario).widths]
    return getattr(scenario, name) or FIELDS[name].components(scenario.definition)


def spans(scenario: Scenario, name: str) -> list[Span | None]:
    """For each component of such a field. Without a range, a control is a box."""
    model, values = scenario.definition, components(scenario, name)
    if name == "x0":
        usual = model.sliders.get(name)
        return [usual if usual and usual[0] <= x <= usual[1] else span_around(x) for x in values]
    if name in model.sliders:
        return [model.sliders[name]] * len(values)
    if name == "p0":
        kinetic = _USUAL_KINETIC_ENERGY if model.system or model.scattering_range else 4.0
        tops = [float(f"{math.sqrt(2 * kinetic) * unit:.1g}") for unit in scenario.scales.momenta]
        return [
            (-top, top) if abs(p) <= top else span_around(p, top) for p, top in zip(values, tops, strict=True)
        ]
    if name == "widths":
        return (
            [(width / 5, 5 * width) for width in model.widths] if model.widths else [(0.02, 5)] * len(values)
        )
    return [None] * len(values)


def span_around(value: float, least: float = 1.0) -> Span:
    """Three times a power of ten to either side of zero."""
    reach = 3 * 10.0 ** math.ceil(math.log10(max(abs(value), least) / 3))
    return -reach, reach
