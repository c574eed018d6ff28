"""How kernel code is handed to Numba, and where the compiled code is kept."""

from __future__ import annotations

import atexit
import inspect
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba import types
from numba.core.typing.templates import infer_getattr, make_overload_method_template
from numba.extending import overload, register_jitable

from mdapp.sources import kernel_digest

F = TypeVar("F", bound=Callable[..., Any])
C = TypeVar("C", bound=type)

_CALLED = {"error_model": "numpy", "no_cfunc_wrapper": True}
INLINED = {**_CALLED, "forceinline": True}


def inlined(function: F) -> F:
    """Makes a function available to kernels, to be merged into its callers."""
    register_jitable(**INLINED)(function)
    return function


def called(function: F) -> F:
    """Makes a function available to kernels, compiled once however many callers it has."""
    register_jitable(**_CALLED)(function)
    return function


def with_methods(*, inline: bool) -> Callable[[C], C]:
    """Lets kernels call the methods of a NamedTuple. The class picks the code at compile time."""

    def register(cls: C) -> C:
        for name, method in vars(cls).items():
            if not name.startswith("_") and inspect.isfunction(method):
                _implementations(name)[cls] = (inlined if inline else called)(method)
        return cls

    return register


@cache
def _implementations(name: str) -> dict[type, Callable[..., Any]]:
    """Numba's `overload_method`, but for the listed classes only, not for every NamedTuple."""
    by_class: dict[type, Callable[..., Any]] = {}

    def choose(self: Any, *args: Any) -> Callable[..., Any]:
        method = by_class[self.instance_class]
        return lambda self, *args: method(self, *args)

    base: Any = make_overload_method_template(types.BaseNamedTuple, name, choose, "never")

    class Template(base):
        def resolve(self, kind: Any, name: str) -> Any:
            return super().resolve(kind, name) if kind.instance_class in by_class else None

    infer_getattr(Template)
    overload(choose, jit_options=INLINED, strict=False)(choose)
    return by_class


@cache
def kernel_directory() -> Path:
    """Named after all the source that goes into a kernel, since Numba only watches one file."""
    root = os.environ.get("MDAPP_KERNEL_DIR") or platformdirs.user_cache_dir("mdapp")
    directory = Path(root).absolute() / f"kernels-{kernel_digest()}"
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError:
        # Numba will not even read from a directory that it cannot write to.
        copy = Path(tempfile.mkdtemp(prefix="mdapp-")) / directory.name
        copy.mkdir()
        with suppress(OSError):
            for source in filter(Path.is_file, directory.rglob("*")):
                target = copy / source.relative_to(directory)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
        atexit.register(shutil.rmtree, copy.parent, ignore_errors=True)
        return copy
    return directory


def entry_point(function: Callable[..., Any]) -> Any:
    """Compiles a function for Python to call: without the GIL, and cached on disk."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(kernel_directory())
    try:
        return numba.njit(cache=True, nogil=True, **_CALLED)(function)
    finally:
        numba.config.CACHE_DIR = usual
