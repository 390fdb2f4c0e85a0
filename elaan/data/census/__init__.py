"""Downloads from the Census Bureau."""
