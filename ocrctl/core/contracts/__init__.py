"""What plugins take and give: readings, lattices, candidates, records, passages and options."""
