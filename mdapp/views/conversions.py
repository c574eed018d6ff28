"""Brings a run into the units of another, so that the two can share axes."""

from typing import Any

from mdapp.models.units import UNITS, Units
from mdapp.scenario import Scenario


def in_units_of(scenario: Scenario, other: Scenario) -> Scenario:
    """Returns the same physical run in the units of `other`, if both are of one built-in model.

    Otherwise it returns the scenario itself. A typed matrix means another potential in other units.
    """
    ours, theirs = scenario.definition.system, other.definition.system
    if (
        scenario.model != other.model
        or scenario.definition.is_typed
        or not (ours and theirs)
        or ours == theirs
    ):
        return scenario
    ratios = {kind: ours.size(kind) / theirs.size(kind) for kind in UNITS}
    factors = {
        "t_end": ratios["time"],
        "energy": ratios["energy"],
        "x0": ratios["length"],
        "widths": ratios["length"],
        "masses": ratios["mass"],
        "p0": ratios["mass"] * ratios["length"] / ratios["time"],
    }
    given = scenario.given
    changes = {name: _times(given[name], factor) for name, factor in factors.items() if name in given}
    return scenario.replace(units=theirs._asdict(), **changes)


def are_comparable(units: Units, other: Units) -> bool:
    """Whether times and energies can be converted. The paper's scaled ones have no size in real units."""
    return bool(units.time) == bool(other.time)


def time_ratio(units: Units, other: Units) -> float:
    """Returns the factor from a run's times to those of a run in `other`. The two must be comparable."""
    return _ratio("time", units.time, other.time) * units.time_scale / other.time_scale


def energy_ratio(units: Units, other: Units) -> float:
    """Returns the factor from energies in `units` to those in `other`. The two must be comparable."""
    return _ratio("energy", units.energy, other.energy)


def _ratio(kind: str, symbol: str, other_symbol: str) -> float:
    """Returns the size of one unit over that of another of the same kind."""
    if symbol == other_symbol:
        return 1.0
    sizes = {unit.symbol: unit.size for unit in UNITS[kind].values()}
    return sizes[symbol] / sizes[other_symbol]


def _times(value: Any, factor: float) -> Any:
    """Returns a number, or each of a tuple of numbers, times the factor."""
    if isinstance(value, tuple):
        return [each * factor for each in value]
    return value * factor
