"""The analyst's numbers: accuracy, importance, the path's steps and the form of each effect."""
