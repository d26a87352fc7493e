"""The plugin host: hook specifications, discovery, and guards against plugins that misbehave."""
