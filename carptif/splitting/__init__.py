"""Procedures that cut a giant tour into trips and routes."""
