"""Support for Numba: vector lanes, memory, elementary functions and formula tapes. No physics."""
