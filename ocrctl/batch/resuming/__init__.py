"""Resume a run that was interrupted."""
