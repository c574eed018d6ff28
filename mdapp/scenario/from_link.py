"""The Scenario of a state. Pages ask for it with every request, so the latest ones are kept."""

from __future__ import annotations

from functools import lru_cache

from mdapp.models import catalogue
from mdapp.models.base import Model
from mdapp.models.curves.memory import holds_models
from mdapp.scenario.core import Scenario
from mdapp.scenario.links.keys import is_scenario_key
from mdapp.scenario.links.query import State
from mdapp.scenario.links.reading import read_scenario


def scenario_of(state: State, centred: bool = False) -> Scenario:
    """Returns the adaptive run, or the uniform one where the mode is uniform.

    One path starts beside a line of symmetry, where it has something to show; a packet is `centred` on it.
    """
    items = tuple(sorted((key, value) for key, value in state.items() if is_scenario_key(key)))
    return _kept_scenario(items, centred, tuple(catalogue().values()))


@holds_models
@lru_cache(maxsize=256)
def _kept_scenario(items: tuple[tuple[str, str], ...], centred: bool, _models: tuple[Model, ...]) -> Scenario:
    """Reads the scenario. The models are part of the cache's key, since users add and replace molecules."""
    return read_scenario(dict(items), lambda fields: Scenario(**fields), centred)
