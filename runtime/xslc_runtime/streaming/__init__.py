"""Documents that are read once, a chunk at a time, and freed as they are passed (XSLT 18)."""
