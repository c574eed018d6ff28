"""Compiles the kernels ahead of their first use, or loads them from the disk."""

from __future__ import annotations

import hashlib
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
from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.errors import InputError
from mdapp.runs.kernels import family_of, kernel, kernel_name
from mdapp.runs.run import Run, kernel_arguments
from mdapp.scenario import Scenario

_FOUR_STATES = [["x^2", 0, 0, 0], [0, "x^2 + 1", 0, 0], [0, 0, "x^2 + 2", 0], [0, 0, 0, "x^2 + 3"]]
# These have one model for each kind of system, the most used first.
_MODELS: list[dict[str, Any]] = [
    {"model": "crossing-1d"},
    {"model": "three-state"},
    {"model": "h2"},
    {"potential": {"matrix": [["x^2 + y^2 + z^2", 1], [1, 3]], "coordinates": "x, y, z"}},
    {"potential": {"matrix": _FOUR_STATES}},
    {"potential": {"matrix": [["x^2", "i"], ["-i", "x^2"]]}},
]


class _Example(NamedTuple):
    """A run whose arguments have the types that one kernel takes."""

    scenario: Scenario
    width: int = 1
    is_unrolled: bool = True  # If not, it stands in for the sizes that have no kernel of their own.


def kernel_names(*wanted: str) -> list[str]:
    """Returns the names of these kernels and of all in these families, or by default of every kernel."""
    if not wanted:
        return list(_examples())
    return [name for name in _examples() if name in wanted or family_of(name) in wanted]


def is_compiled(name: str) -> bool:
    """Whether `warm` has left this kernel on the disk, for this processor and these versions."""
    return _marker(name).exists()


def warm(name: str) -> None:
    """Compiles a kernel or loads it, by calling it with a budget of no steps."""
    scenario, width, is_unrolled = _examples()[name]
    system, *others = kernel_arguments([Run(scenario, samples=1)] * width)
    if not is_unrolled:
        system = system._replace(size=len(system.size))
    kernel(name)(system, *others, 0)
    with suppress(OSError):  # On a full disk, the kernel is compiled again next time.
        _marker(name).touch()


@cache
def _examples() -> dict[str, _Example]:
    """Returns an example for each kernel by its name, the most used first."""
    scenarios = _short_scenarios()
    candidates = [_Example(scenario, width) for width in (1, WIDTH) for scenario in scenarios]
    candidates.sort(key=lambda example: not example.scenario.definition.is_two_state)
    examples: dict[str, _Example] = {}
    for example in candidates:
        examples.setdefault(kernel_name(example.scenario, example.width), example)

    # All shipped molecules have an unrolled size, so they stand in for those of other sizes too.
    for name, example in list(examples.items()):
        if example.scenario.definition.has_mean_field:
            examples[re.sub(r"molecule\d+", "molecule", name)] = example._replace(is_unrolled=False)
    return examples


def _short_scenarios() -> list[Scenario]:
    """Returns a short run of each of the models with each integrator, the default method's first."""
    default = Scenario().method
    methods = sorted(METHODS.values(), key=lambda method: method.name != default)
    scenarios = []
    for model in _MODELS:
        for method in methods:
            for integrator in method.integrators:
                fields: dict[str, Any] = model | {"method": method.name, "integrator": integrator.name}
                with suppress(InputError):  # Not every method takes every model.
                    scenarios.append(Scenario(**fields, t_end=0.01, step=0.01))
    return scenarios


def _marker(name: str) -> Path:
    """Returns the file that says that a kernel is compiled.

    Numba compiles again for another processor or version, but cannot be asked whether it will.
    """
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    build = repr((processor, numba.__version__, sys.version_info[:2], __file__))
    return kernel_directory() / f"{name}-{hashlib.sha256(build.encode()).hexdigest()[:16]}.ready"


if __name__ == "__main__":
    # This is the server's compiler. It answers each name with an empty line, and ends when the server does.
    for line in sys.stdin:
        warm(line.strip())
        print(flush=True)
