"""Greeting cards. The module `card` is made from xsl/card.xsl when the wheel is built."""
