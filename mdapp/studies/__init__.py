"""Questions that take many runs: sweeps, ensembles, work against accuracy, and the paper's claims."""
