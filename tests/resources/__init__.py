"""Finding, reading and parsing what a run names."""
