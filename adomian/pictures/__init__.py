"""What to draw for each result, as data."""
