"""A week: a zone for each day, a first solution day by day, and then all days searched together."""
