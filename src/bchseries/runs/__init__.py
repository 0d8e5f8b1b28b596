"""Memory estimates, scheduling and the on-disk store."""
