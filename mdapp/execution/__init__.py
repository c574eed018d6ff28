"""Where many runs are made, on threads or on a cluster, and what they will cost."""
