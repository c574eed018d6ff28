"""Gets the kernels ready without holding up the start. The one that a visitor waits for comes next."""

from __future__ import annotations

import atexit
import logging
import os
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress

from mdapp.dynamics.compiler.entry_points import kernel_directory, wait_for_loading
from mdapp.dynamics.driver import warmup
from mdapp.dynamics.driver.kernels import FAMILIES
from mdapp.sources import PACKAGE

log = logging.getLogger("mdapp")

_LOAD_SECONDS = 4


class Kernels:
    def __init__(self) -> None:
        self.ready = {name: threading.Event() for name in warmup.kernel_names()}
        self._wanted: deque[str] = deque()
        self._compiler: subprocess.Popen[str] | None = None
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
        for name in filter(warmup.is_compiled, self.ready):
            self.ready[name].set()
        loader = threading.Thread(target=warmup.warm, args=[first], name="mdapp-kernels", daemon=True)
        loader.start()
        threading.Thread(target=self._compile_the_rest, name="mdapp-compiler", daemon=True).start()

        @atexit.register
        def finish_loading() -> None:
            self.close()
            loader.join(_LOAD_SECONDS)
            wait_for_loading(_LOAD_SECONDS)

    def hurry(self, name: str) -> None:
        if name not in self._wanted:
            self._wanted.append(name)

    def close(self) -> None:
        self._closed = True
        if self._compiler:
            self._compiler.kill()

    def next_missing(self) -> str | None:
        return next(
            (name for name in (*self._wanted.copy(), *self.ready) if not self.ready[name].is_set()), None
        )

    def _compile_the_rest(self) -> None:
        """In another process, since compiling would hold the GIL against the pages."""
        if not self.next_missing():
            return
        log.info("Compiling the rest of the solver in the background.")
        compiler = self._compiler = subprocess.Popen(
            [sys.executable, "-m", warmup.__name__],
            cwd=PACKAGE.parent,
            env={**os.environ, "MDAPP_KERNEL_DIR": str(kernel_directory().parent)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        assert compiler.stdin
        assert compiler.stdout
        with suppress(OSError), compiler:
            while not self._closed and (name := self.next_missing()):
                print(name, file=compiler.stdin, flush=True)
                if not compiler.stdout.readline():
                    break
                self.ready[name].set()
        if not self._closed and self.next_missing():
            log.warning("The background compiler stopped. The rest is compiled at its first use.")
            for ready in self.ready.values():
                ready.set()
