"""The host: contracts, profiles, the pipeline and the search. It names no plugin."""
