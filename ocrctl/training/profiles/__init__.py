"""Train a profile on data. It writes options of the built-in plugins, so it is outside the core."""
