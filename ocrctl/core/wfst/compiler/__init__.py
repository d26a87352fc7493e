"""Compiling patterns and rules with pynini, and reading OpenFst's files."""
