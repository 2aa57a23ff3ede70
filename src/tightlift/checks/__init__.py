"""Trust checks. Each says what it found and what to do next; a failure makes the experiment's verdicts invalid."""
