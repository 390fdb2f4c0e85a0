"""Arrays in, arrays out: the sparse additive model and its solver."""
