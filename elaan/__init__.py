"""Sparse additive models of survey response, and the studies built on them."""
