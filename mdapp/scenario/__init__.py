"""The validated description of a run: its fields, their defaults, and its files."""

from mdapp.scenario.core import Scenario, _restored  # released pickles name the second

__all__ = ["Scenario", "_restored"]
