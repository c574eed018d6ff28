"""Exact quantum mechanics on a grid: wave packets, and the states near an energy."""
