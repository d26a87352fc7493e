"""Correcting a line from the recognizer's own lattice, with no error model: the language picks among what was seen."""
