"""Swarms: many trajectories from one packet's Wigner distribution, and their means."""

# Leftover: all that follows, until the callers import each name from the module that defines it.
from importlib import import_module
from typing import Any

from mdapp.swarms.result import SolvedSwarm
from mdapp.swarms.run import SwarmRun

__all__ = ["SolvedSwarm", "SwarmRun"]


def __getattr__(name: str) -> Any:
    if name == "swarm":
        return import_module("mdapp").swarm
    raise AttributeError(name)
