"""The kernels: the one loop, compiled for each scheme and each family of systems."""

from __future__ import annotations

from functools import cache
from typing import Any

from mdapp.dynamics.compiler.entry_points import entry_point
from mdapp.dynamics.physics import loop
from mdapp.scenario import Scenario

FAMILIES = ("single", "lanes", "matrix")


def kernel_name(scenario: Scenario, width: int = 1) -> str:
    """Such as `single-leapfrog`."""
    family = "matrix" if not scenario.definition.is_two_state else "lanes" if width > 1 else "single"
    return f"{family}-{type(scenario.solver.scheme).__name__.lower()}"


def family_of(name: str) -> str:
    return name.partition("-")[0]


@cache
def kernel(name: str) -> Any:
    return entry_point(loop.advance, name.replace("-", "_"))
