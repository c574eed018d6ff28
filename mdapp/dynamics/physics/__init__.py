"""The equations and their integrators: all that is compiled, from `loop.py` down."""
