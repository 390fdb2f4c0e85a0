"""Files in, tracts out: tables, IDs, Planning Database rules, boundaries and the demo."""
