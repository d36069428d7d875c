<!-- A packing list. The order's units and the number of boxes reach each part through rules that
     know nothing of them. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" expand-text="yes">
  <xsl:output method="text"/>
  <xsl:mode on-no-match="shallow-skip"/>

  <xsl:template match="order">
    <xsl:text>Order {@number}&#10;</xsl:text>
    <xsl:apply-templates>
      <xsl:with-param name="unit" select="string(@unit)" tunnel="yes"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="box">
    <xsl:param name="copies" as="xs:integer" select="1" tunnel="yes"/>
    <xsl:apply-templates>
      <xsl:with-param name="copies" select="$copies * xs:integer(@count)" tunnel="yes"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="part">
    <xsl:param name="unit" as="xs:string" tunnel="yes"/>
    <xsl:param name="copies" as="xs:integer" select="1" tunnel="yes"/>
    <xsl:text>{$copies} x {@name}: {$copies * xs:decimal(@weight)} {$unit}&#10;</xsl:text>
  </xsl:template>
</xsl:stylesheet>
