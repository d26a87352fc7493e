"""Training profiles, recognizers' models and lexicons from a user's data."""
