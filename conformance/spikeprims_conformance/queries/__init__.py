"""Every primitive and algorithm, by every method, on small graphs."""
