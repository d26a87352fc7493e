"""Decode a line from the recognizer's own lattice with a language model, and no error model."""
