"""Times a page on a real server, by asking for it as the browser does."""

import time
from typing import Any, NamedTuple

from tests.support.server import Visitor

_POLL_SECONDS = 0.1  # as in the browser


class Wait(NamedTuple):
    first: float  # seconds until something is drawn
    complete: float  # and until all is
    reply: dict[str, Any]


def wait_for(visitor: Visitor, state: dict[str, str], page: str = "") -> Wait:
    """Asks until the page is complete."""
    started = time.perf_counter()
    first = None
    while True:
        reply = visitor.ask(state, page=page)
        assert not reply["errors"], reply["errors"]
        assert not reply["withheld"], "the page waits for its Run button"
        seconds = time.perf_counter() - started
        if first is None and _has_curves(reply):
            first = seconds
        if first is not None and not reply["running"]:
            return Wait(first, seconds, reply)
        time.sleep(_POLL_SECONDS)


def _has_curves(reply: dict[str, Any]) -> bool:
    """A panel with a note shows that in place of its plot."""
    return any(not panel.get("note") for panel in reply["panels"] or [])
