"""Gets the kernels ready without holding up the start, and never because of what a visitor asked."""

from __future__ import annotations

import atexit
import logging
import os
import subprocess
import sys
import threading
from contextlib import suppress

from mdapp.dynamics.compiler.entry_points import kernel_directory
from mdapp.dynamics.driver import warmup
from mdapp.dynamics.driver.kernels import FAMILIES
from mdapp.sources import PACKAGE

log = logging.getLogger("mdapp")

_LOAD_SECONDS = 4


class Kernels:
    def __init__(self) -> None:
        self.ready = {name: threading.Event() for name in warmup.kernel_names()}
        self._compiler: subprocess.Popen[bytes] | None = None
        self._closed = False

    @property
    def ready_families(self) -> list[str]:
        return [
            each for each in FAMILIES if all(self.ready[name].is_set() for name in warmup.kernel_names(each))
        ]

    def prepare(self) -> None:
        """Returns once the opening page's kernel is on the disk. All else happens in the background."""
        if not warmup.is_compiled(first := next(iter(self.ready))):
            log.info("Compiling the solver. This happens once, and takes about 5 seconds.")
            warmup.warm(first)
        loader = threading.Thread(target=self._prepare_all, name="mdapp-kernels", daemon=True)
        loader.start()

        @atexit.register
        def finish_loading() -> None:
            """LLVM crashes if the process exits while a kernel is being loaded."""
            self.close()
            loader.join(_LOAD_SECONDS)

    def close(self) -> None:
        self._closed = True
        if self._compiler:
            self._compiler.kill()

    def _prepare_all(self) -> None:
        if missing := [name for name in self.ready if not warmup.is_compiled(name)]:
            # In another process, since compiling would hold the GIL against the pages.
            log.info("Compiling the rest of the solver in the background.")
            self._compiler = subprocess.Popen(
                [sys.executable, "-m", "mdapp", "compile", *missing],
                cwd=PACKAGE.parent,
                env={**os.environ, "MDAPP_KERNEL_DIR": str(kernel_directory().parent)},
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
        for name, ready in self.ready.items():
            while (
                self._compiler
                and self._compiler.poll() is None
                and not (self._closed or warmup.is_compiled(name))
            ):
                with suppress(subprocess.TimeoutExpired):
                    self._compiler.wait(0.1)
            if self._closed:
                return self.close()  # the compiler may have started since
            try:
                warmup.warm(name)
            finally:
                ready.set()
        if self._compiler:
            self._compiler.wait()
        return None
