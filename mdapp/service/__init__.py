"""What lets many visitors share one machine: settings, limits, the cache and the jobs."""
