"""Format plugins, which read records and documents and write results."""
