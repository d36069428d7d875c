<xsl:package name="urn:money" version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:my="urn:my">
  <xsl:function name="my:money" visibility="public">
    <xsl:param name="amount"/>
    <xsl:sequence select="format-number($amount, '#,##0.00')"/>
  </xsl:function>
</xsl:package>
