"""The components of each page. Nothing here computes."""
