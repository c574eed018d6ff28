"""Swarms: many trajectories from one packet's Wigner distribution, and their means."""
