<!-- Formats each cell by its schema type. No rule for a cell knows an element's name. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" exclude-result-prefixes="xs" expand-text="yes">
  <xsl:import-schema schema-location="schema.xsd"/>
  <xsl:output method="html" html-version="5" indent="yes"/>
  <xsl:mode typed="strict"/>
  <xsl:mode name="cell" typed="yes"/>

  <xsl:template match="stock">
    <table>
      <tr><xsl:for-each select="part[1]/*"><th>{name()}</th></xsl:for-each></tr>
      <xsl:apply-templates select="part"/>
    </table>
  </xsl:template>

  <xsl:template match="part">
    <tr><xsl:apply-templates mode="cell"/></tr>
  </xsl:template>

  <xsl:template mode="cell" match="*"><td>{.}</td></xsl:template>
  <xsl:template mode="cell" match="*[nilled()]"><td class="missing">none</td></xsl:template>
  <xsl:template mode="cell" match="element(*, xs:integer)">
    <td class="number">{format-number(., '#,##0')}</td>
  </xsl:template>
  <xsl:template mode="cell" match="element(*, money)">
    <td class="number">{format-number(., '$#,##0.00')}</td>
  </xsl:template>
  <xsl:template mode="cell" match="element(*, xs:date)">
    <td>{format-date(., '[D] [MNn] [Y]')}</td>
  </xsl:template>
  <xsl:template mode="cell" match="element(*, xs:boolean)">
    <td>{if (data(.)) then 'yes' else 'no'}</td>
  </xsl:template>
  <xsl:template mode="cell" match="element(*, words)">
    <td>{string-join(sort(data(.)), ', ')}</td>
  </xsl:template>
</xsl:stylesheet>
