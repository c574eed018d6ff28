"""An earlier way to read a comparison, until its last user takes `COMPARISON.read` instead."""

from __future__ import annotations

from typing import NamedTuple

from mdapp.description.comparison import COMPARISON
from mdapp.scenario.core import Scenario
from mdapp.scenario.links.query import State


class Setting(NamedTuple):
    scenario: Scenario
    suitable: dict[str, Scenario]
    chosen: list[Scenario]


def setting_of(state: State) -> Setting:
    comparison = COMPARISON.read(state)
    return Setting(comparison.scenario, comparison.by_method().suitable, comparison.swarms())
