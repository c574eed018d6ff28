"""The compiled functions that Python calls, and where they are kept."""

from __future__ import annotations

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import platformdirs
from numba.core.compiler_lock import global_compiler_lock

from mdapp.dynamics.compiler.tapes import compiled_formulas
from mdapp.sources import kernel_digest


@cache
def kernel_directory() -> Path:
    """Returns the folder of the compiled kernels.

    It is named after all the source that goes into a kernel, since Numba only watches one file.
    """
    root = os.environ.get("MDAPP_KERNEL_DIR") or platformdirs.user_cache_dir("mdapp")
    directory = Path(root).absolute() / f"kernels-{kernel_digest(compiled_formulas())}"
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError:
        # Numba will not even read from a directory that it cannot write to.
        return _temporary_copy(directory)
    return directory


def _temporary_copy(directory: Path) -> Path:
    """Returns a writable folder with as many of the files as can be read. It is deleted at the exit."""
    copy = Path(tempfile.mkdtemp(prefix="mdapp-")) / directory.name
    copy.mkdir()
    with suppress(OSError):
        for source in directory.rglob("*"):
            if source.is_file():
                target = copy / source.relative_to(directory)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
    atexit.register(shutil.rmtree, copy.parent, ignore_errors=True)
    return copy


def entry_point(function: Callable[..., Any], name: str) -> Any:
    """Compiles a function for Python to call: without the GIL, and cached on disk.

    Give each set of argument types its own name. Processes that compile different ones at the same
    time would otherwise race for one cache index.
    """
    renamed = FunctionType(function.__code__, function.__globals__, name)
    renamed.__qualname__ = name
    with global_compiler_lock:  # The cache folder is a global setting, and compiling reloads it.
        usual_directory = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(kernel_directory())
        try:
            return numba.njit(renamed, cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
        finally:
            numba.config.CACHE_DIR = usual_directory


def wait_for_loading(seconds: float) -> None:
    """Waits a while for a kernel that is being loaded. LLVM crashes if the process exits meanwhile."""
    if global_compiler_lock._lock.acquire(timeout=seconds):
        global_compiler_lock._lock.release()
