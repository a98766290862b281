"""Which trucks of a fleet to send out, a first routing for them, and what to say when they are too few."""
