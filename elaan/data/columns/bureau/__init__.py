"""The Census Bureau's own tables, read by their structure and not by patterns on names.

`lines.py` parses a column's code and label. The other modules take from that what the column is
(`known_lines.py`, `describing.py`) and what it is a part of (`universes.py`).
"""
