"""Exact states."""

from mdapp.quantum.states.problem import exact_states

__all__ = ["exact_states"]
