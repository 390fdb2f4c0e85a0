"""The rates so far of a running count, by tract and date. Start at `reading.py`."""
