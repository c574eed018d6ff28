"""The kernels: `physics` has the equations, and `compiler` turns them into machine code."""
