"""Tables in other layouts, given a row for each tract."""
