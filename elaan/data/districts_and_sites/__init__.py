"""The districts (polygons) and sites (points) that a user brings, each with a name."""
