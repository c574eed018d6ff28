"""The Schrödinger equation has no temperature and no friction, so its solvers leave both out and say so."""

from __future__ import annotations

from functools import lru_cache

from mdapp.cautions import Caution, Doubt
from mdapp.models.curves.memory import holds_models
from mdapp.scenario import Scenario

_THERMAL_FIELDS = ("temperature", "friction")


def without_temperature(scenario: Scenario) -> Scenario:
    """Returns the scenario without temperature and friction, so its momentum is the given or the model's."""
    if scenario.temperature is None and scenario.friction is None:
        return scenario
    return _cleared(scenario, repr(scenario))


@holds_models
@lru_cache(maxsize=256)
def _cleared(scenario: Scenario, _as_given: str) -> Scenario:
    """Does the work. Equal scenarios may differ in what was given, and then in what follows this change."""
    return scenario.replace(temperature=None, friction=None)


def left_out(scenario: Scenario) -> list[str]:
    """Returns the names of the fields that act on the scenario's trajectories, but not on its waves."""
    return [name for name in _THERMAL_FIELDS if getattr(scenario, name)]


def lacks(scenario: Scenario) -> str:
    """Returns words such as "no temperature and no friction", or an empty text if nothing is left out."""
    return " and ".join(f"no {name}" for name in left_out(scenario))


def packet_cautions(scenario: Scenario) -> tuple[Caution, ...]:
    """Returns the caution that an exact packet leaves the temperature or the friction out, if it does."""
    return _cautions(
        scenario,
        f"An exact packet has {lacks(scenario)}: it is one pure state, centred on x0 with the given or the "
        "model's p0, and it keeps its energy. For a thermal result, use a swarm.",
    )


def states_cautions(scenario: Scenario) -> tuple[Caution, ...]:
    """Returns the same for exact states."""
    if not left_out(scenario):
        return ()
    return _cautions(
        scenario,
        f"Exact states have {lacks(scenario)}: they are those nearest the energy "
        f"{without_temperature(scenario).energy:.4g}, and their means are no thermal averages.",
    )


def _cautions(scenario: Scenario, text: str) -> tuple[Caution, ...]:
    names = left_out(scenario)
    if not names:
        return ()
    title = lacks(scenario).capitalize()
    return (Caution(code=Doubt.NO_TEMPERATURE, place=names[0], title=title, text=text, is_numerical=False),)
