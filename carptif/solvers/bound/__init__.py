"""A proven lower bound on cost and trucks, from a linear program that docs/bound.md sets out."""
