"""Runs the W3C's XSLT 3.0 and XPath 3.1 test suites: `python -m tests.conformance --help`."""
