"""The presenter's tour: its slides, and the places that it visits."""
