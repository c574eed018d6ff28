"""Single runs: the Python that sets a kernel up, advances it in chunks, and reads its result."""
