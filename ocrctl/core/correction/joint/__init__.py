"""Fields that are corrected together: groups, which share the rows of a table, and checks."""
