"""A printable A4 sheet for each round: its territory, its streets, then the directions area by area."""
