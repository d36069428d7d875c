"""EXSLT, the extensions of XSLT 1.0, with libxslt's reading wherever exslt.org leaves room."""
