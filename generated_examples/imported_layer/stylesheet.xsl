<!-- One branch's changes to the menu. Each rule adds a little, and hands on to the next. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:import href="base.xsl"/>

  <xsl:template match="dish[@special]/name" priority="2">
    <mark><xsl:next-match/></mark>
  </xsl:template>

  <xsl:template match="dish[@diet = 'vegan']/name" priority="1">
    <xsl:next-match/>
    <abbr title="vegan">V</abbr>
  </xsl:template>

  <xsl:template match="price">
    <xsl:apply-imports>
      <xsl:with-param name="currency" select="'CHF'"/>
    </xsl:apply-imports>
  </xsl:template>
</xsl:stylesheet>
