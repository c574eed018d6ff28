"""The validated description of a run: its fields, their defaults, its links and its files."""

# Pickles of a released Scenario name `_restored` here.
from mdapp.scenario.core import Scenario, _restored

__all__ = ["Scenario", "_restored"]
