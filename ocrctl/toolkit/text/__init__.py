"""What the plugins for running text share. It uses only ocrctl's public names."""
