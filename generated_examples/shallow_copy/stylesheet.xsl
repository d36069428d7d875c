<!-- Prepares a configuration for a bug report: all is copied, but for what the rules change. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:mode on-no-match="shallow-copy"/>
  <xsl:param name="domain" select="'example.org'"/>

  <xsl:template match="password/text()">(hidden)</xsl:template>

  <xsl:template match="@host">
    <xsl:attribute name="host" select="substring-before(., '.') || '.' || $domain"/>
  </xsl:template>

  <xsl:template match="comment()"/>
</xsl:stylesheet>
