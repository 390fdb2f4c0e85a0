"""The Outreach page and a tract's facts. Those that also print use plain HTML only."""
