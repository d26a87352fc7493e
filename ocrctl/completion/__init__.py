"""The interactive search: what a person has typed so far, as one more automaton in the composition."""
