"""The Bureau's codes for tracts, counties and states."""
