"""Single runs."""

from mdapp.dynamics.driver.batch import simulate_many
from mdapp.dynamics.driver.result import SolvedRun as Result
from mdapp.dynamics.driver.simulate import simulate

__all__ = ["Result", "simulate", "simulate_many"]
