"""The exact wave packet in one or two coordinates, by the split operator."""

from mdapp.studies.packets.limits import MAX_WORK
from mdapp.studies.packets.result import Packet
from mdapp.studies.packets.run import PacketRun, wave_packet

__all__ = ["MAX_WORK", "Packet", "PacketRun", "wave_packet"]
