"""Swarms: many trajectories from one packet's Wigner distribution, and their means."""

from mdapp.swarms.result import SolvedSwarm
from mdapp.swarms.run import SwarmRun, swarm

__all__ = ["SolvedSwarm", "SwarmRun", "swarm"]
