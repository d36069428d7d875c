"""Real XSLT 1.0 code bases, run by `xslc proc` and by xsltproc side by side."""
