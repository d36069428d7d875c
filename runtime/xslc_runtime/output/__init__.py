"""Receivers, into which generated code pushes its results."""
