"""Corrects running text."""
