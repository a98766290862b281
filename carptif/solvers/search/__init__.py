"""Simulated annealing over ruin-and-recreate and exchanges of stretches. docs/search.md explains it."""
