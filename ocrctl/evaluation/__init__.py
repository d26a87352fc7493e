"""Evaluate profiles against ground truth, and compare them with each other."""
