"""Cells as numbers, however people have written them."""
