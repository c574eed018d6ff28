"""Where many runs are made, on threads or on a cluster, what they cost, and the keys of their results."""
