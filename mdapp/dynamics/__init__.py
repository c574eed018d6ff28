"""Integrators, mass rules, step control and recording."""
