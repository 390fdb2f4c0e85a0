"""Geographic files as shapes, matched to a table."""
