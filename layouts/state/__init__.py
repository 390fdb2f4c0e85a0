"""The view: a visitor's link, resolved against the studies."""
