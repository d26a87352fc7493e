"""Hypothesis builders: from a reading to a lattice."""
