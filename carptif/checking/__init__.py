"""The independent replay of a plan. It shares nothing with the solvers."""
