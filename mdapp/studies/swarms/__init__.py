"""Swarms: many trajectories from one packet's Wigner distribution, and their means."""

from mdapp.studies.swarms.result import Swarm
from mdapp.studies.swarms.run import SwarmRun, swarm

__all__ = ["Swarm", "SwarmRun", "swarm"]
