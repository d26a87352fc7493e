"""Correcting running text: a passage goes through a chain of revisers."""
