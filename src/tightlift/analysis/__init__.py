"""From one look of one experiment to its result rows."""
