"""A file's bytes as a table of cells, whatever its format."""
