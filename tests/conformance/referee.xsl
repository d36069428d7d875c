<!-- Runs on Saxon. Rebuilds a result from the JSON that referee.py writes, and evaluates an assertion on it. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:map="http://www.w3.org/2005/xpath-functions/map"
    xmlns:array="http://www.w3.org/2005/xpath-functions/array" xmlns:err="http://www.w3.org/2005/xqt-errors"
    xmlns:r="urn:referee" exclude-result-prefixes="#all">

  <!-- "true", "false", or the error that kept the assertion from being evaluated. -->
  <xsl:function name="r:judge" as="xs:string" visibility="public">
    <xsl:param name="json" as="xs:string"/>
    <xsl:try>
      <xsl:variable name="request" select="parse-json($json)"/>
      <xsl:variable name="trees" as="node()*"><xsl:apply-templates select="$request?trees?*"/></xsl:variable>
      <xsl:variable name="result" select="r:items($request?items, $trees)"/>
      <xsl:variable name="context" as="item()?">
        <xsl:choose>
          <xsl:when test="$request?as-document and $result instance of element()">
            <xsl:document><xsl:sequence select="$result"/></xsl:document>
          </xsl:when>
          <xsl:otherwise><xsl:sequence select="$result[last() = 1]"/></xsl:otherwise>
        </xsl:choose>
      </xsl:variable>
      <xsl:variable name="prefixes" as="element()">
        <prefixes><xsl:sequence select="r:namespaces($request?namespaces)"/></prefixes>
      </xsl:variable>
      <xsl:variable name="value" as="item()*">
        <xsl:evaluate xpath="$request?test" context-item="$context" namespace-context="$prefixes"
            base-uri="{$request?base-uri}"
            with-params="map:merge($request?variables?* ! map { QName('', .): $result })"/>
      </xsl:variable>
      <xsl:sequence select="string(boolean($value))"/>
      <xsl:catch select="local-name-from-QName($err:code) || ': ' || $err:description"/>
    </xsl:try>
  </xsl:function>

  <xsl:function name="r:items" as="item()*">
    <xsl:param name="items" as="array(*)"/>
    <xsl:param name="trees" as="node()*"/>
    <xsl:sequence select="
      for $item in $items?* return
        if ($item?type = 'node') then fold-left($item?path?*, $trees[$item?tree], r:step#2)
        else if ($item?type = 'array') then array:for-each($item?members, r:items(?, $trees))
        else if ($item?type = 'map') then
          (map:merge($item?entries?* ! map { r:items(?key, $trees): r:items(?value, $trees) })
            [map:size(.) = array:size($item?entries) or error((), 'two keys of the map are equal for it')])
        else if ($item?type = 'QName') then QName($item?uri, $item?value)
        else if ($item?type = 'string') then $item?value
        else function-lookup(xs:QName('xs:' || $item?type), 1)($item?value)"/>
  </xsl:function>

  <xsl:function name="r:step" as="node()">
    <xsl:param name="parent" as="node()"/>
    <xsl:param name="step" as="array(*)"/>
    <xsl:sequence select="
      if ($step(1) = 'attribute') then $parent/@*[name() = $step(2)]
      else if ($step(1) = 'namespace') then $parent/namespace::*[name() = $step(2)]
      else $parent/node()[$step(2)]"/>
  </xsl:function>

  <xsl:function name="r:namespaces" as="namespace-node()*">
    <xsl:param name="uris" as="map(*)"/>
    <xsl:for-each select="map:keys($uris)"><xsl:namespace name="{.}" select="$uris(.)"/></xsl:for-each>
  </xsl:function>

  <xsl:template match=".[?kind = 'document']">
    <xsl:document><xsl:apply-templates select="?children?*"/></xsl:document>
  </xsl:template>

  <xsl:template match=".[?kind = 'element']">
    <xsl:element name="{?name}" namespace="{?uri}" inherit-namespaces="no">
      <xsl:sequence select="r:namespaces(?namespaces)"/>
      <xsl:apply-templates select="?children?*"/>
    </xsl:element>
  </xsl:template>

  <xsl:template match=".[?kind = 'attribute']">
    <xsl:attribute name="{?name}" namespace="{?uri}" select="?value"/>
  </xsl:template>

  <xsl:template match=".[?kind = 'text']"><xsl:value-of select="?value"/></xsl:template>

  <xsl:template match=".[?kind = 'comment']"><xsl:comment select="?value"/></xsl:template>

  <xsl:template match=".[?kind = 'processing-instruction']">
    <xsl:processing-instruction name="{?name}" select="?value"/>
  </xsl:template>

  <xsl:template match=".[?kind = 'namespace']"><xsl:namespace name="{?name}" select="?value"/></xsl:template>
</xsl:stylesheet>
