"""Whom to reach and how: search, a tract explained, plans and their segments."""
