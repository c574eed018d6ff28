"""Ehrenfest and Car-Parrinello molecular dynamics with an adaptive fictitious mass.

The names here are the public interface; the modules below them are not.
"""

from mdapp.dynamics.driver.batch import simulate_many
from mdapp.dynamics.driver.result import Result
from mdapp.dynamics.driver.simulate import simulate
from mdapp.embedding import dashboard
from mdapp.scenario import Scenario
from mdapp.scenario.files import load_scenario
from mdapp.studies.cheapest import cheapest
from mdapp.studies.ergodic import ergodic_limits
from mdapp.studies.packets import Packet, wave_packet
from mdapp.studies.quantum import exact_states
from mdapp.studies.swarms import Swarm, swarm
from mdapp.studies.sweep_rows import Sweep
from mdapp.studies.sweeps import sweep
from mdapp.version import __version__

__all__ = [
    "Packet",
    "Result",
    "Scenario",
    "Swarm",
    "Sweep",
    "__version__",
    "cheapest",
    "dashboard",
    "ergodic_limits",
    "exact_states",
    "load_scenario",
    "simulate",
    "simulate_many",
    "swarm",
    "sweep",
    "wave_packet",
]
