"""Declarations, instructions, and whole stylesheets."""
