"""The planner's tools: search, a tract explained, plans and segments."""
