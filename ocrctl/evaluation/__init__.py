"""Measuring profiles against the truth, and against each other."""
