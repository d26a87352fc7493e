"""Hypothesis builders, which turn a reading into a lattice."""
