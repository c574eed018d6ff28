"""The kernels: the one loop, compiled for each scheme and each family of systems."""

from __future__ import annotations

from typing import Any

from mdapp.dynamics.compiler.entry_points import entry_point
from mdapp.dynamics.driver.systems import system_name
from mdapp.dynamics.physics import loop
from mdapp.scenario import Scenario

FAMILIES = ("single", "lanes", "matrix")
_KERNELS: dict[str, Any] = {}


def kernel_name(scenario: Scenario, width: int = 1) -> str:
    """Such as `single-leapfrog`, or `matrix-real3-lanes-rattle`. It begins with its family."""
    model, scheme = scenario.definition, type(scenario.solver.scheme).__name__.lower()
    lanes = "lanes" if width > 1 and model.has_few_real_states else "single"
    return f"{lanes}-{scheme}" if model.is_two_state else f"matrix-{system_name(model)}-{lanes}-{scheme}"


def family_of(name: str) -> str:
    return name.partition("-")[0]


def kernel(name: str) -> Any:
    # Threads that ask at the same time must get the same one, or each would compile it.
    return _KERNELS.get(name) or _KERNELS.setdefault(name, entry_point(loop.advance, name.replace("-", "_")))
