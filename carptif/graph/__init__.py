"""The directed task graph: shortest paths and the tables that solvers read."""
