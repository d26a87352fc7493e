"""Learning a profile from data. It writes profiles for the built-in plugins, so it stands outside the core."""
