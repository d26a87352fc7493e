"""The inputs and outputs of plugins: readings, lattices, candidates, records, passages and options."""
