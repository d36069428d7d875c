"""One stylesheet over many sources."""
