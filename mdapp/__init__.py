"""Ehrenfest and Car-Parrinello molecular dynamics with an adaptive fictitious mass.

The names here are the public interface; the modules below them are not.
"""

from mdapp.api.curves import plot_curves
from mdapp.api.packets import Packet, wave_packet
from mdapp.api.runs import Result, simulate, simulate_many
from mdapp.api.spectra import Spectrum
from mdapp.api.states import ExactStates, exact_states
from mdapp.api.studies import Sweep, cheapest, ergodic_limits, sweep
from mdapp.api.swarms import Swarm, swarm
from mdapp.notebook import dashboard
from mdapp.runs.inertia.adiabaticity import Adiabaticity
from mdapp.scenario import Scenario
from mdapp.scenario.files import load_curves, load_scenario
from mdapp.version import __version__

__all__ = [
    "Adiabaticity",
    "ExactStates",
    "Packet",
    "Result",
    "Scenario",
    "Spectrum",
    "Swarm",
    "Sweep",
    "__version__",
    "cheapest",
    "dashboard",
    "ergodic_limits",
    "exact_states",
    "load_curves",
    "load_scenario",
    "plot_curves",
    "simulate",
    "simulate_many",
    "swarm",
    "sweep",
    "wave_packet",
]
