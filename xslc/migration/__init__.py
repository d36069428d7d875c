"""Stand-ins for libxslt's two front doors: lxml.etree.XSLT, and what `xslc proc` needs of xsltproc."""
