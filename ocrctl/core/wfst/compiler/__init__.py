"""Compile patterns and grammars with pynini, and read OpenFst's files."""
