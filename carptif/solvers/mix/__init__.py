"""Mixes of trucks: what each kind could do, and cutting a solution for a given mix."""
