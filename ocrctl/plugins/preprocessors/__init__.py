"""Preprocessors, which make an image easier to read."""
