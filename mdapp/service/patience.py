"""How long a request waits for its jobs before it answers with what they have."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from mdapp.service.jobs import BrowserTab, Job

_QUEUE_SECONDS = 1.5  # A request waits this much longer for a short job or a first picture.
# A poll is held this long for each other tab that waits. So all tabs together ask only so often.
_HOLD_SECONDS_PER_TAB = 0.1
_LONGEST_HOLD_SECONDS = 1.8  # A job's lease must outlast this, and the page's pause between its polls.

_Condition = Callable[[Sequence[Job]], bool]


class Question(NamedTuple):
    """What tells a tab's requests apart."""

    number: int = 0  # A later request has a higher one.
    subject: Hashable = None  # A request with the subject of the last one is a poll.


class Patience:
    """The waiting of one request.

    Attributes:
        is_overtaken: Whether the tab has sent a later request, so that nobody will read this one's reply.
    """

    def __init__(self, tab: BrowserTab, question: Question, seconds: float) -> None:
        self.is_overtaken = False
        self._tab = tab
        self._question = question
        self._seconds = seconds
        self._deadline = 0.0
        self._news = threading.Event()

    def begin(self) -> None:
        """Starts the time that the request may spend on waiting."""
        self._deadline = time.monotonic() + self._seconds

    def give_way_to(self, other: Patience) -> None:
        """Ends the waiting if the other request is a later one from the same tab."""
        if other._tab == self._tab and other._question.number > self._question.number:
            self.is_overtaken = True
            self._news.set()

    def wait_for(self, jobs: Sequence[Job], other_tabs: int) -> None:
        """Waits until the deadline, and longer where an answer would only cost the server another request.

        `other_tabs` is the number of other tabs that wait for jobs.
        """
        self._wait(jobs, _have_ended, beyond_deadline=0)
        if other_tabs == 0:
            self._wait(jobs, _have_ended_or_will_not_soon, _QUEUE_SECONDS)
        elif all(map(self._has_been_shown, jobs)):
            hold = min(other_tabs * _HOLD_SECONDS_PER_TAB, _LONGEST_HOLD_SECONDS)
            self._wait(jobs, _have_ended, hold)
        else:
            self._wait(jobs, _are_worth_showing, _QUEUE_SECONDS)

        for job in jobs:
            if job.is_worth_showing:
                job.shown_in[self._tab] = self._question.subject

    def is_poll_for(self, jobs: Sequence[Job]) -> bool:
        """Returns whether this same question has had an answer while these jobs were going."""
        is_poll = all(map(self._has_been_shown, jobs))
        for job in jobs:
            job.shown_in[self._tab] = self._question.subject
        return is_poll

    def _has_been_shown(self, job: Job) -> bool:
        return (self._tab, self._question.subject) in job.shown_in.items()

    def _wait(self, jobs: Sequence[Job], are_ready: _Condition, beyond_deadline: float) -> None:
        """Waits until the jobs are ready, or the time is up."""
        for job in jobs:
            job.listeners.add(self._news)
        while not (self.is_overtaken or are_ready(jobs)):
            if not self._news.wait(self._deadline + beyond_deadline - time.monotonic()):
                break
            self._news.clear()
        for job in jobs:
            job.listeners.discard(self._news)


def _have_ended(jobs: Sequence[Job]) -> bool:
    return all(job.has_ended for job in jobs)


def _have_ended_or_will_not_soon(jobs: Sequence[Job]) -> bool:
    return _have_ended(jobs) or any(job.will_take_long for job in jobs)


def _are_worth_showing(jobs: Sequence[Job]) -> bool:
    return all(job.is_worth_showing for job in jobs)
