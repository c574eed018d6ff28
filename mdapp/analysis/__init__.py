"""What is worked out beside a run: its ergodic limit, its crossings, chaos, and the Landau-Zener formula."""
