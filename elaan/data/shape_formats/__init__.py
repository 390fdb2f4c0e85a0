"""One reader for each geographic format. Each gives shapes with their attributes."""
