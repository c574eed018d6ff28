"""Compiles the kernels ahead of their first use, or loads them from the disk."""

from __future__ import annotations

import hashlib
import itertools
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
from llvmlite import binding

from mdapp.dynamics.compiler.entry_points import kernel_directory
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.driver.kernels import family_of, kernel, kernel_name
from mdapp.dynamics.driver.run import Run, kernel_arguments
from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.errors import InputError
from mdapp.scenario import Scenario

# One of each kind of system, the most used first.
_MODELS: list[dict[str, Any]] = [
    {"model": "crossing-1d"},
    {"model": "three-state"},
    {"model": "h2"},
    {"potential": {"matrix": [["x^2 + y^2 + z^2", 1], [1, 3]], "coordinates": "x, y, z"}},
    {"potential": {"matrix": [[f"x^2 + {i}" if i == j else 0 for i in range(4)] for j in range(4)]}},
    {"potential": {"matrix": [["x^2", "i"], ["-i", "x^2"]]}},
]


class _Example(NamedTuple):
    scenario: Scenario
    width: int = 1
    is_unrolled: bool = True


@cache
def _examples() -> dict[str, _Example]:
    """A short run for each kernel, the most used first."""
    default = Scenario().method
    ways: list[dict[str, Any]] = [
        {"method": method.name, "integrator": integrator.name, "t_end": 0.01, "step": 0.01}
        for method in sorted(METHODS.values(), key=lambda method: method.name != default)
        for integrator in method.integrators
    ]
    scenarios = []
    for model, way in itertools.product(_MODELS, ways):
        with suppress(InputError):  # not every method takes every model
            scenarios.append(Scenario(**model, **way))
    examples = [_Example(scenario, width) for width in (1, WIDTH) for scenario in scenarios]
    examples.sort(key=lambda each: not each.scenario.definition.is_two_state)
    found: dict[str, _Example] = {}
    for example in examples:
        found.setdefault(kernel_name(example.scenario, example.width), example)
    # All shipped molecules have an unrolled size, so they stand in for those of other sizes too.
    return found | {
        re.sub(r"molecule\d+", "molecule", name): example._replace(is_unrolled=False)
        for name, example in found.items()
        if example.scenario.definition.has_mean_field
    }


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
    scenario, width, is_unrolled = _examples()[name]
    system, *others = kernel_arguments([Run(scenario, 1)] * width)
    kernel(name)(system if is_unrolled else system._replace(size=len(system.size)), *others, 0)
    _marker(name).touch()


if __name__ == "__main__":  # the server's compiler, which ends when the server does
    for line in sys.stdin:
        warm(line.strip())
        print(flush=True)
