"""What is worked out beside a run: its ergodic limit, its crossings, and the Landau-Zener formula."""
