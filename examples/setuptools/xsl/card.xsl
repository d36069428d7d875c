<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes">
  <xsl:output method="text"/>
  <xsl:param name="language" select="'en'"/>
  <xsl:template match="/person">{doc('words.xml')/words/hello[lang($language)]}, {@name}!</xsl:template>
</xsl:stylesheet>
