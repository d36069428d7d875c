<!-- Lists the tests of an XSpec report, each with its verdict. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xpath-default-namespace="http://www.jenitennison.com/xslt/xspec" expand-text="yes">
  <xsl:output method="text"/>
  <xsl:template match="/">
    <xsl:for-each select="//scenario/test">
      <xsl:variable name="verdict"
          select="if (@pending) then 'pending' else if (@successful = 'true') then 'passed' else 'failed'"/>
      <xsl:text>{string-join(ancestor-or-self::*/label ! normalize-space(), ' / ')}: {$verdict}&#10;</xsl:text>
    </xsl:for-each>
  </xsl:template>
</xsl:stylesheet>
