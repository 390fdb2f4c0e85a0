"""Cells as numbers by ID, cleaned and joined."""
