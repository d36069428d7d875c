<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="line">
    <xsl:param name="mark" tunnel="yes"/>
    <xsl:copy>
      <xsl:number format="i. "/>
      <xsl:analyze-string select="." regex="\d+">
        <xsl:matching-substring><b><xsl:value-of select="number() * 2, $mark"/></b></xsl:matching-substring>
        <xsl:non-matching-substring><xsl:value-of select="upper-case(.)"/></xsl:non-matching-substring>
      </xsl:analyze-string>
    </xsl:copy>
  </xsl:template>
</xsl:stylesheet>
