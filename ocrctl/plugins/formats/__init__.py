"""Formats: files of records in, files of results out."""
