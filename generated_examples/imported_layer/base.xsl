<!-- The plain menu, which every branch of the restaurant shares. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes">
  <xsl:output method="xml" indent="yes" omit-xml-declaration="yes"/>

  <xsl:template match="menu">
    <ul><xsl:apply-templates select="dish"/></ul>
  </xsl:template>

  <xsl:template match="dish">
    <li><xsl:apply-templates select="name, price"/></li>
  </xsl:template>

  <xsl:template match="name">
    <b>{.}</b>
  </xsl:template>

  <xsl:template match="price">
    <xsl:param name="currency" select="'EUR'"/>
    <span>{format-number(., '0.00')} {$currency}</span>
  </xsl:template>
</xsl:stylesheet>
