"""Dictionaries for running text: building them from a user's files, and rating documents by them."""
