"""The studies on this machine, and the uploads and fits that add to them."""
