"""When two energies count as one level. The kernels and the Python code share this rule."""

# Energies that differ by less than this part of their size are one level.
SAME_LEVEL = 1e-14
