"""The weekly report of a count: one HTML file, with a printed page for each area."""
