"""Weighted finite-state acceptors, their compiler, and the lazy composition that searches them."""
