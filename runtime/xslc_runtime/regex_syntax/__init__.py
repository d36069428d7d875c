"""Reading XPath regular expressions. Only regex.py imports this, when it has a pattern to translate."""
