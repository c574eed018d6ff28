"""What the tests, the benchmarks and the picture script share: a real server, a browser, and requests."""
