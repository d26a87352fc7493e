"""Constraints: what a field may hold."""
