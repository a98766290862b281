"""The problem as arrays, for all of its tasks or some."""
