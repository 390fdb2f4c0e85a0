"""A study: its tracts, its fitted paths and its file."""
