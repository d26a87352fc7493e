"""Recognizers: from images to readings."""
