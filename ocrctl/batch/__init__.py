"""Correcting files as one batch: opening inputs, writing outputs, resuming, and the Dask cluster."""
