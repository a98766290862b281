"""The problem and the plan as plain frozen data, and the check of one against the other."""
