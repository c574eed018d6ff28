"""The tests that may cast doubt on a run. Each returns a caution that says what to try, or None."""
