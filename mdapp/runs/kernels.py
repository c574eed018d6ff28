"""The kernels: the one loop, compiled for each scheme and each family of systems."""

from __future__ import annotations

from typing import Any

from mdapp.dynamics.compiler.entry_points import entry_point
from mdapp.dynamics.physics import loop
from mdapp.runs.kernel_cache import with_mending_cache
from mdapp.runs.systems import system_name
from mdapp.scenario import Scenario

FAMILIES = ("single", "lanes", "matrix")
_KERNELS: dict[str, Any] = {}


def kernel_name(scenario: Scenario, width: int = 1) -> str:
    """Returns a name such as `single-leapfrog` or `matrix-real3-lanes-rattle`. It begins with its family."""
    model = scenario.definition
    scheme = type(scenario.solver.scheme).__name__.lower()
    single_or_lanes = "lanes" if width > 1 and model.has_few_real_states else "single"
    if model.is_two_state:
        return f"{single_or_lanes}-{scheme}"
    return f"matrix-{system_name(model)}-{single_or_lanes}-{scheme}"


def family_of(name: str) -> str:
    """Returns the family of the kernel with this name."""
    return name.partition("-")[0]


def kernel(name: str) -> Any:
    """Returns the kernel with this name. Its first call compiles it, or loads it from the disk."""
    if name not in _KERNELS:
        function = with_mending_cache(entry_point(loop.advance, name.replace("-", "_")))
        # Threads that ask at the same time must get the same one, or each would compile it.
        _KERNELS.setdefault(name, function)
    return _KERNELS[name]
