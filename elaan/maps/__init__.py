"""What a map shows: its layers, their scales and headlines, tiles and place names."""
