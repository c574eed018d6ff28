"""The exact wave packet in one or two coordinates, by the split operator."""

# Leftover: all that follows, until the callers import each name from the module that defines it.
from importlib import import_module
from typing import Any

from mdapp.quantum.packets.limits import MAX_WORK
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.packets.run import PacketRun

__all__ = ["MAX_WORK", "PacketRun", "SolvedPacket"]


def __getattr__(name: str) -> Any:
    if name == "wave_packet":
        return import_module("mdapp").wave_packet
    raise AttributeError(name)
