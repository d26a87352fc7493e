"""The HTTP API of `ocrctl serve`."""
