"""A map, customers and a scenario made into a Problem: links, turns, demand and passes."""
