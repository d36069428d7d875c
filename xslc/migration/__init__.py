"""Replacements for lxml.etree.XSLT and, for `xslc proc`, the parts of xsltproc that run a stylesheet."""
