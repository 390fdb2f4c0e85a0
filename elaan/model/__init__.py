"""Sparse additive models with pairwise interactions: arrays in, arrays out."""
