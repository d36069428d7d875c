"""Validation with Schematron rules: the `Schematron` object, its reports, and SVRL."""
