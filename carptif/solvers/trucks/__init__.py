"""Which trucks of a fleet to send out, a first solution for them, and what to say when they are too few."""
