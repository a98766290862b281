"""The terms of the objective beyond cost."""
