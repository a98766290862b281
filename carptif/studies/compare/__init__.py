"""The splits compared on the same tours and against the clock."""
