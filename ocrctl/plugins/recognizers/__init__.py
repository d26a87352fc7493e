"""Recognizers, which turn images into readings."""
