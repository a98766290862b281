"""The numbers that tune the solvers, as a few objects with named fields."""
