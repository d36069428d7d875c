<!-- Takes the formulas out of a parsed HTML page, and puts them into MathML's namespace. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/">
    <formulas><xsl:apply-templates select="//*:math"/></formulas>
  </xsl:template>
  <xsl:template match="*">
    <xsl:element name="{local-name()}" namespace="http://www.w3.org/1998/Math/MathML">
      <xsl:copy-of select="@*"/>
      <xsl:apply-templates/>
    </xsl:element>
  </xsl:template>
</xsl:stylesheet>
