"""The public functions, and the results that they return. These add plots and files to the solvers."""
