"""The first release's names for two parts of `ocrctl.toolkit.vision`. They keep working."""
