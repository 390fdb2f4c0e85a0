"""A study's model carried to newer figures and newer tracts. Start at making.py."""
