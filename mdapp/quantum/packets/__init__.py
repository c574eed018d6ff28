"""The exact wave packet in one or two coordinates, by the split operator."""

from mdapp.quantum.packets.limits import MAX_WORK
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.packets.run import PacketRun, wave_packet

__all__ = ["MAX_WORK", "PacketRun", "SolvedPacket", "wave_packet"]
