"""Trust checks. Each says what it found and what to do. A failure voids verdicts, and a warning may hold a ship."""
