<!-- A guide as HTML. Sections are visited twice: for the contents, and for the text. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes">
  <xsl:output method="html" html-version="5" indent="yes"/>
  <xsl:strip-space elements="guide section warning"/>

  <xsl:template match="guide">
    <html>
      <head><title>{title}</title></head>
      <body>
        <ol><xsl:apply-templates select="section" mode="contents"/></ol>
        <xsl:apply-templates select="section"/>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="section" mode="contents">
    <li><a href="#{@id}">{title}</a></li>
  </xsl:template>

  <xsl:template match="section">
    <section id="{@id}"><xsl:apply-templates/></section>
  </xsl:template>

  <xsl:template match="title">
    <h2><xsl:apply-templates/></h2>
  </xsl:template>

  <xsl:template match="para">
    <p><xsl:apply-templates/></p>
  </xsl:template>

  <!-- Two steps give a default priority of 0.5, which beats the bare name. -->
  <xsl:template match="warning/para">
    <p class="warning"><xsl:apply-templates/></p>
  </xsl:template>

  <!-- Drafts are left out wherever they stand. -->
  <xsl:template match="*[@status = 'draft']" mode="#all" priority="2"/>
</xsl:stylesheet>
