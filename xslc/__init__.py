"""An XSLT 3.0 compiler: stylesheet in, Python module out."""
