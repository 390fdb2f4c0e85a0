"""The Areas page."""
