"""Synthetic training data for the field network: random values, in sampled handwriting, on generated forms."""
