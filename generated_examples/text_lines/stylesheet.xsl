<!-- An INI file as XML. The rules match the lines themselves, which are strings and not nodes. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes">
  <xsl:output indent="yes"/>

  <xsl:template match=".">
    <settings>
      <xsl:for-each-group select="tokenize(., '\r?\n') ! normalize-space()"
          group-starting-with=".[starts-with(., '[')]">
        <xsl:apply-templates select="." mode="group">
          <xsl:with-param name="lines" select="tail(current-group())"/>
        </xsl:apply-templates>
      </xsl:for-each-group>
    </settings>
  </xsl:template>

  <xsl:template match=".[starts-with(., '[')]" mode="group">
    <xsl:param name="lines"/>
    <group name="{translate(., '[]', '')}">
      <xsl:apply-templates select="$lines" mode="line"/>
    </group>
  </xsl:template>

  <xsl:template match=".[starts-with(., ';')]" mode="line" priority="2">
    <xsl:comment select="substring(., 2) || ' '"/>
  </xsl:template>

  <xsl:template match=".[contains(., '=')]" mode="line">
    <setting name="{normalize-space(substring-before(., '='))}"
        value="{normalize-space(substring-after(., '='))}"/>
  </xsl:template>

  <xsl:template match="." mode="line"/>
</xsl:stylesheet>
