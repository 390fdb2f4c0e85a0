"""Following a count while it runs: pace, finish and goals. Start at `course.py`."""
