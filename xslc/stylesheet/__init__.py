"""Stylesheet modules to one checked, linked program."""
