"""Finds, reads and parses documents and text, within what a run may access."""
