"""Single runs. This is the Python around the kernels: it sets a run up, advances it in chunks, and reads its result."""
