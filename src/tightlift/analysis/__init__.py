"""From one look of one experiment to its estimates and result rows."""
