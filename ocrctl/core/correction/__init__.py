"""Correcting one cell or one group of cells: recognition, the plugin chain and calibration."""
