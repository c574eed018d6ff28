"""Sweeps, the cheapest run, and the ergodic limit."""

from mdapp.analysis.ergodic import ergodic_limits
from mdapp.studies.cheapest import cheapest
from mdapp.studies.sweep_rows import Sweep
from mdapp.studies.sweeps import sweep

__all__ = ["Sweep", "cheapest", "ergodic_limits", "sweep"]
