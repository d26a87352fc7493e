"""Error models: how likely each misreading is."""
