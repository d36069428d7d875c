"""Schema awareness."""
