"""From the results and checks of an experiment's looks to a decision for each arm, with its reason."""
