"""The outlines of tracts, repaired and matched to a table."""
