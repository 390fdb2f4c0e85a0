"""The app as a whole: its assembly, its guards and its socket."""
