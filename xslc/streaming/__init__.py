"""Streaming (XSLT 18, 19): finds what is streamable, and rewrites it to read its input only once.

The compiler loads this only for a stylesheet that declares something streamable.
"""
