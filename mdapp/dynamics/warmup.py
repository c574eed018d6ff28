"""Compiles the kernels ahead of their first use, or loads them from the disk."""

from __future__ import annotations

import hashlib
import sys
from pathlib import Path

import numba
from llvmlite import binding

from mdapp.dynamics.jit import kernel_directory
from mdapp.dynamics.run import Run, advance_in_lanes
from mdapp.scenario import Scenario

KERNELS = ("single", "lanes", "matrix")


def _marker(name: str) -> Path:
    """Numba recompiles for another processor or version, but cannot be asked whether it will."""
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    build = repr((processor, numba.__version__, sys.version_info[:2], __file__))
    return kernel_directory() / f"{name}-{hashlib.sha256(build.encode()).hexdigest()[:16]}.ready"


def is_compiled(name: str) -> bool:
    return _marker(name).exists()


def warm(name: str) -> None:
    run = Run(Scenario(model="three-state" if name == "matrix" else "crossing-1d", t_end=0.01), 1)
    if name == "lanes":
        advance_in_lanes([run])
    _marker(name).touch()
