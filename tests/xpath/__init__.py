"""Expressions, their values and the function library."""
