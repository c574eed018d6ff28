"""Work in progress. A job lives for as long as some tab keeps asking for it."""

from __future__ import annotations

import logging
import os
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from mdapp.inputs.errors import InputError
from mdapp.service.fair_queue import Clock, FairQueue, Usage
from mdapp.service.settings import Settings

log = logging.getLogger("mdapp.jobs")

FULL = "The server is full."
LEASE_SECONDS = 5.0  # a tab that is silent for this long has been closed


class Busy(Exception):
    """There is no room now. Asking again shortly may succeed."""


class Cancelled(Exception):
    pass


@dataclass(frozen=True)
class BrowserTab:
    # In another site's frame there is no cookie, so the visitor is new with every request.
    visitor: str = field(compare=False)
    name: str


def _lower_priority() -> None:
    """A factorisation cannot be cut into slices, so the system must prefer the threads that draw.

    Only Linux has a priority for each thread. It cannot be raised again, so request threads keep theirs.
    """
    if sys.platform == "linux" and threading.current_thread().name.startswith(("mdapp-job", "mdapp-batch")):
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 19)


class Job:
    def __init__(
        self, key: str, tab: BrowserTab, cores: FairQueue, clock: Clock, is_background: bool
    ) -> None:
        self.key, self.started = key, clock()
        self.usage = Usage(tab.visitor, is_background=is_background)
        self.leases: dict[BrowserTab, float] = {}  # when each tab last asked
        self.value: Any = None  # what there is so far
        self.progress = 0.0
        self.note = ""
        self.error: Exception | None = None
        self.cancelled = False
        self.ended = threading.Event()
        self.ended_or_long = threading.Event()
        self._cores, self._clock = cores, clock

    @contextmanager
    def time_slice(self) -> Iterator[None]:
        """Holds a core for a few milliseconds of work. Raises Cancelled once nobody wants the job."""
        self.check()
        if self.usage.is_long:
            _lower_priority()
        with self._cores.take(self.usage):
            yield
        if self.usage.is_long:
            self.ended_or_long.set()

    def check(self) -> None:
        if self._clock() - max(self.leases.copy().values(), default=0) > LEASE_SECONDS:
            self.cancelled = True
        if self.cancelled:
            raise Cancelled


class Jobs:
    def __init__(self, settings: Settings, cores: FairQueue, clock: Clock) -> None:
        self._settings = settings
        self._cores, self._clock = cores, clock
        self._lock = threading.Lock()
        self._jobs: dict[str, Job] = {}  # ended ones stay until their tabs have moved on or gone
        self._counts = Counter(started=0, completed=0, cancelled=0, failed=0, refused=0)
        self._closed = False

    def find(self, key: str, tab: BrowserTab) -> Job | None:
        with self._lock:
            if self._closed:
                raise self.refusal("The server is stopping.")
            return self._join(key, tab)

    def start(
        self,
        key: str,
        tab: BrowserTab,
        begin_inline: Callable[[Job], bool],
        work: Callable[[Job], Any],
        replacing: set[str],
        is_background: bool = False,
    ) -> Job:
        """Starts the job unless it is going already. `replacing` will be dropped, so does not count.

        `begin_inline` runs on the caller's thread. If it says that little is left, so does `work`:
        handing a short job to another thread and back would make the two fight over the GIL.
        """
        with self._lock:
            if job := self._join(key, tab):
                return job
            self._check_room(tab, replacing, is_background)
            job = self._jobs[key] = Job(key, tab, self._cores, self._clock, is_background)
            job.leases[tab] = self._clock()
            self._counts["started"] += 1
        self._run(job, work, begin_inline)
        return job

    def renew(self, tab: BrowserTab) -> set[str]:
        """The jobs that a tab holds. It has been heard from, so they may go on."""
        with self._lock:
            return {key for key, job in self._jobs.items() if tab in job.leases and self._join(key, tab)}

    def keep_only(self, tab: BrowserTab, keys: set[str]) -> None:
        """Ends the tab's interest in all other jobs, and forgets those that nobody wants."""
        stale = self._clock() - LEASE_SECONDS
        with self._lock:
            for key, job in list(self._jobs.items()):
                if key not in keys:
                    job.leases.pop(tab, None)
                if max(job.leases.values(), default=stale) <= stale:
                    job.cancelled = True
                    del self._jobs[key]

    def refusal(self, reason: str) -> Busy:
        self._counts["refused"] += 1
        return Busy(reason)

    def close(self) -> None:
        """Takes no lock, so that a signal handler may call it."""
        self._closed = True
        for job in self._jobs.copy().values():
            job.cancelled = True

    def figures(self) -> dict[str, int]:
        with self._lock:
            return {**self._counts, "running": len(self._going()), "max_queue": self._settings.max_queue}

    def _join(self, key: str, tab: BrowserTab) -> Job | None:
        job = self._jobs.get(key)
        if job is None or job.cancelled:
            return None
        job.leases[tab] = self._clock()
        return job

    def _going(self) -> list[Job]:
        return [job for job in self._jobs.values() if not (job.ended.is_set() or job.cancelled)]

    def _check_room(self, tab: BrowserTab, replacing: set[str], is_background: bool) -> None:
        going = [job for job in self._going() if not (job.key in replacing and job.leases.keys() == {tab})]
        going = [
            job for job in going if job.usage.is_background == is_background
        ]  # each kind has its own room
        most = self._settings.max_jobs_per_visitor
        if self._closed or len(going) >= self._settings.max_queue:
            raise self.refusal(FULL)
        if sum(job.usage.visitor == tab.visitor for job in going) >= most:
            raise self.refusal(
                f"You have {most} computations going, which is the limit; close a tab or let one finish."
            )

    def _run(
        self, job: Job, work: Callable[[Job], Any], begin_inline: Callable[[Job], bool] = lambda _: True
    ) -> None:
        outcome = "failed"
        try:
            if not begin_inline(job):
                threading.Thread(target=self._run, args=(job, work), name="mdapp-job", daemon=True).start()
                return
            job.value, outcome = work(job), "completed"
        except Cancelled:
            outcome = "cancelled"
        except InputError as error:
            job.error = error
        except Exception:
            log.exception("Job %s failed", job.key[:16])
            job.error = InputError("server", "the computation failed; the server's log says why")
        with self._lock:
            self._counts[outcome] += 1
        job.ended.set()
        job.ended_or_long.set()
        log.info(
            "job %s %s in %.0f ms, %.0f ms on a core",
            job.key[:16],
            outcome,
            1e3 * (self._clock() - job.started),
            1e3 * job.usage.seconds,
        )
