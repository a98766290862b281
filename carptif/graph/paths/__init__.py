"""Shortest paths: single ones, and whole tables from a contraction hierarchy."""
