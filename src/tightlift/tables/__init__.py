"""One module for each Python model: its declared columns, and how its rows come from the library."""
