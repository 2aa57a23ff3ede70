"""What the user declared, as frozen records: the vars, already checked by the macros, and the experiments table."""
