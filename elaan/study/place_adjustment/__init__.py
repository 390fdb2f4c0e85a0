"""The optional adjustment for place, fitted to what a model leaves unexplained."""
