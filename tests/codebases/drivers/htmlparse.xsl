<!-- Calls the HTML parser of web-xslt, which is a library, on a page. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:d="data:,dpc">
  <xsl:param name="parser" static="yes" required="yes"/>
  <xsl:param name="page" required="yes"/>
  <xsl:import _href="{$parser}"/>
  <xsl:output method="xml"/>
  <xsl:template name="main">
    <page xsl:exclude-result-prefixes="d">
      <xsl:copy-of select="d:htmlparse(unparsed-text($page, 'ISO-8859-1'))"/>
    </page>
  </xsl:template>
</xsl:stylesheet>
