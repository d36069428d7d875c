<!-- Fits a validator made from eLife's rules to run away from its folder, and without eLife's Java class. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:param name="schema" required="yes"/>
  <xsl:template match="/*">
    <xsl:copy>
      <xsl:copy-of select="@*"/>
      <xsl:attribute name="xml:base" select="'file://' || $schema"/>
      <xsl:copy-of select="node()"/>
      <xsl:element name="xsl:function">
        <xsl:attribute name="name">Q{java:org.elifesciences.validator.ApiCache}getRPData</xsl:attribute>
        <xsl:for-each select="'article', 'version'">
          <xsl:element name="xsl:param"><xsl:attribute name="name" select="."/></xsl:element>
        </xsl:for-each>
      </xsl:element>
    </xsl:copy>
  </xsl:template>
</xsl:stylesheet>
