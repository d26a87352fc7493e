"""Autocompletion: the keys that a person has typed so far, as one more automaton in the composition."""
