"""Seeded scenarios that combine carptif's features, whose plans are each replayed independently.

A feature joins with a function in `scenario.py` that switches it on, and one in `replay.py` that yields what a plan
does against it. A way of using a plan joins with a function in `follow_ups.py`.
"""
