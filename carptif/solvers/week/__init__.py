"""A week: a zone for each day, a first routing day by day, and then all days searched together."""
