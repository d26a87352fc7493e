"""Synthetic fields to train on: made-up values, in borrowed hands, on made-up forms."""
