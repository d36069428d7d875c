"""XPath's regular expressions, translated into Python's."""
