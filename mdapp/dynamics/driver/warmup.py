"""Compiles the kernels ahead of their first use, or loads them from the disk."""

from __future__ import annotations

import hashlib
import sys
from functools import cache
from pathlib import Path

import numba
from llvmlite import binding

from mdapp.dynamics.compiler.entry_points import kernel_directory
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.driver.kernels import family_of, kernel_name
from mdapp.dynamics.driver.run import Run, advance_in_lanes
from mdapp.dynamics.physics.methods import METHODS
from mdapp.scenario import Scenario


@cache
def _examples() -> dict[str, Scenario]:
    """A short run for each kernel, the most used first."""
    default = Scenario().method
    methods = sorted(METHODS.values(), key=lambda method: method.name != default)
    cases = [
        {"method": method.name, "integrator": integrator.name, "t_end": 0.01}
        | ({"mass_rule": method.mass_rules[0].name} if method.has_mass else {})
        for method in methods
        for integrator in method.integrators
    ]
    examples: dict[str, Scenario] = {}
    for model, width in (("crossing-1d", 1), ("crossing-1d", WIDTH), ("three-state", 1)):
        scenarios = [Scenario(model=model, **case) for case in cases]
        examples |= {kernel_name(scenario, width): scenario for scenario in scenarios}
    return examples


def kernel_names(*wanted: str) -> list[str]:
    """Of these families or kernels; by default all."""
    return [name for name in _examples() if not wanted or name in wanted or family_of(name) in wanted]


def _marker(name: str) -> Path:
    """Numba recompiles for another processor or version, but cannot be asked whether it will."""
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    build = repr((processor, numba.__version__, sys.version_info[:2], __file__))
    return kernel_directory() / f"{name}-{hashlib.sha256(build.encode()).hexdigest()[:16]}.ready"


def is_compiled(name: str) -> bool:
    return _marker(name).exists()


def warm(name: str) -> None:
    run = Run(_examples()[name], 1)
    if family_of(name) == "lanes":
        advance_in_lanes([run])
    _marker(name).touch()
