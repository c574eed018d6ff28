"""Gets the kernels ready without holding up the start, and never because of what a visitor asked."""

from __future__ import annotations

import atexit
import logging
import os
import subprocess
import sys
import threading
from pathlib import Path

from mdapp.dynamics import warmup
from mdapp.dynamics.jit import kernel_directory

log = logging.getLogger("mdapp")

_LOAD_SECONDS = 4


class Kernels:
    def __init__(self) -> None:
        self.ready = {name: threading.Event() for name in warmup.KERNELS}
        self._compiler: subprocess.Popen[bytes] | None = None
        self._closed = False

    def prepare(self) -> None:
        """Returns once the opening page's kernel is on the disk. All else happens in the background."""
        if not warmup.is_compiled(first := warmup.KERNELS[0]):
            log.info("Compiling the solver. This happens once, and takes about 15 seconds.")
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
        for name in warmup.KERNELS:
            if not warmup.is_compiled(name) and not self._closed:
                # In another process, since compiling would hold the GIL against the pages.
                log.info("Compiling the %s kernel in the background.", name)
                self._compiler = subprocess.Popen(
                    [sys.executable, "-m", "mdapp", "compile", name],
                    cwd=Path(warmup.__file__).parents[2],
                    env={**os.environ, "MDAPP_KERNEL_DIR": str(kernel_directory().parent)},
                    stdout=subprocess.DEVNULL,
                )
                self._compiler.wait()
            if self._closed:
                return
            try:
                warmup.warm(name)
            finally:
                self.ready[name].set()
