"""What each page does: read the view, ask the study, return figures."""
