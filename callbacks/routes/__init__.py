"""Plain HTTP routes beside Dash: search, tiles, downloads and printouts."""
