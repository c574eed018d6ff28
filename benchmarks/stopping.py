"""How soon the server's cores are free after Cancel, on each kind of page."""

import time

from benchmarks import report
from benchmarks.classroom import processor_seconds
from tests.support.server import Server, Visitor

_WORKING_SECONDS = 3  # The work goes on for this long before it is cancelled.
_LOOK_SECONDS = 0.1
_IDLE_SHARE = 0.15  # A server that uses less of one core is idle.
_IDLE_LOOKS = 3

CASES = {
    "A run": ("", {"mode": "uniform", "mass": "1e8", "t_end": "5000"}),
    "A study": ("studies", {"study": "heat", "t_end": "2000", "epsilon": "0.008"}),
    "A packet": ("compare", {"model": "retinal", "t_end": "1500", "c.methods": "none"}),
    "Swarms": ("compare", {"model": "nai", "t_end": "20000", "c.members": "20000"}),
    "Against momentum": ("compare", {"model": "tully-3", "c.view": "momentum", "c.points": "60"}),
    "Exact states": ("", {"tab": "exact", "quantum_mass": "400"}),
}


def seconds_to_stop(server: Server, page: str, state: dict[str, str]) -> float:
    visitor = Visitor(server.url)
    until = time.monotonic() + _WORKING_SECONDS
    while time.monotonic() < until:
        reply = visitor.ask(state, page=page, intent="go")
        assert reply["running"], (reply["errors"], reply["headline"])
        time.sleep(_LOOK_SECONDS)

    pressed = time.monotonic()
    visitor.ask(state, page=page, intent="stop")
    last_busy = time.monotonic()
    while time.monotonic() - last_busy < _IDLE_LOOKS * _LOOK_SECONDS:
        used = processor_seconds(server)
        time.sleep(_LOOK_SECONDS)
        if processor_seconds(server) - used > _IDLE_SHARE * _LOOK_SECONDS:
            last_busy = time.monotonic()
    return last_busy - pressed


def main() -> None:
    with Server() as server:
        server.await_kernels()
        seconds = {name: seconds_to_stop(server, *case) for name, case in CASES.items()}
    report.targets([report.at_most(1, f"{name}: idle after Cancel (s)", seconds[name]) for name in CASES])


if __name__ == "__main__":
    main()
