"""Constraints: weighted languages that say which values a field may hold, and how likely each is."""
