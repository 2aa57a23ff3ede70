"""Speed, beside peers that run on the same data and threads. Run with `make bench`."""
