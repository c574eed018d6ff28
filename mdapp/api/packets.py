"""Exact packets, and swarms."""

from mdapp.quantum.packets import SolvedPacket as Packet
from mdapp.quantum.packets import wave_packet
from mdapp.swarms import SolvedSwarm as Swarm
from mdapp.swarms import swarm

__all__ = ["Packet", "Swarm", "swarm", "wave_packet"]
