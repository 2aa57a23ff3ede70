"""What the user declared: the vars, already checked by the macros, and the experiments table."""
