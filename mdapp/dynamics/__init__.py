"""The solver: `physics` is the equations, `compiler` turns them into kernels, and `driver` runs those."""
