"""The Progress page, and the parts of other pages that follow a count."""
