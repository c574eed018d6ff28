"""Slider ranges that suit a scenario's units. None follows its own slider, or it would run away in a drag."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from mdapp.inputs.errors import InputError
from mdapp.models.base import Model
from mdapp.quantum.gaussian import gaussian_of
from mdapp.scenario import Scenario
from mdapp.scenario.fields import FIELDS

Span = tuple[float, float]

# A momentum's slider reaches about this kinetic energy.
_KINETIC_ENERGY_OF_NUCLEI = 0.1  # in hartree
_SCALED_KINETIC_ENERGY = 4.0
_WIDTH_FACTOR = 5  # A width's slider reaches this factor to either side of the model's own.
_USUAL_WIDTHS = (0.02, 5)


def components(scenario: Scenario, name: str) -> Sequence[float]:
    """Returns the values in force of a field that has one for each coordinate."""
    if name == "widths" and not scenario.widths:
        with suppress(InputError):  # Where no packet suits the start, the field's defaults stand in.
            return [float(width) for width in gaussian_of(scenario).widths]
    return getattr(scenario, name) or FIELDS[name].components(scenario.definition)


def spans(scenario: Scenario, name: str) -> list[Span | None]:
    """Returns a range for each component of such a field. None makes its control a box without a slider."""
    model = scenario.definition
    values = components(scenario, name)
    if name == "x0":
        return [_position_span(model, x) for x in values]
    if name in model.sliders:
        return [model.sliders[name]] * len(values)
    if name == "p0":
        units = scenario.scales.momenta
        return [_momentum_span(model, p, unit) for p, unit in zip(values, units, strict=True)]
    if name == "widths" and model.widths:
        return [(width / _WIDTH_FACTOR, _WIDTH_FACTOR * width) for width in model.widths]
    if name == "widths":
        return [_USUAL_WIDTHS] * len(values)
    return [None] * len(values)


def _position_span(model: Model, x: float) -> Span:
    if "x0" in model.sliders:
        low, high = model.sliders["x0"]
        if low <= x <= high:
            return low, high
    return span_around(x)


def _momentum_span(model: Model, p: float, unit: float) -> Span:
    """Returns the range around a momentum. `unit` is a scaled momentum of 1 in the model's units."""
    kinetic_energy = _KINETIC_ENERGY_OF_NUCLEI if model.has_own_mass else _SCALED_KINETIC_ENERGY
    momentum = math.sqrt(2 * kinetic_energy) * unit
    reach = float(f"{momentum:.1g}")
    if abs(p) <= reach:
        return -reach, reach
    return span_around(p, least=reach)


def span_around(value: float, least: float = 1.0) -> Span:
    """Returns the narrowest range of ±3 times a power of ten that holds both the value and `least`."""
    size = max(abs(value), least)
    reach = 3 * 10.0 ** math.ceil(math.log10(size / 3))
    return -reach, reach
