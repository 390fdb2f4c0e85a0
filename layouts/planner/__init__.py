"""The planner's components. Those that also print use plain HTML elements only."""
