"""Postprocessors: from a lattice and the candidates so far to better candidates."""
