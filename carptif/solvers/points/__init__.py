"""Methods for point problems only."""
