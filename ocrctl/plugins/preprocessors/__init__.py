"""Preprocessors: an image in, an image that is easier to read out."""
