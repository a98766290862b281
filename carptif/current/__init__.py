"""The rounds that a council has: read from a plan, a table or polygons, and edited through `Rounds`."""
