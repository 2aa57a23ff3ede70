"""What tightlift offers, as typed records. `make generate` copies what Jinja needs of them into one macro."""
