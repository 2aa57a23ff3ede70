"""Seeded simulations behind the figures in the docs. Run one with `python -m studies.NAME`."""
