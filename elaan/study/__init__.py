"""Tracts, their fitted paths, and everything derived from them."""
