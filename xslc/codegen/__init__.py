"""IR to the source of a Python module."""
