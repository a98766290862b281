"""Inputs crossed with settings, run so that they resume after anything."""
