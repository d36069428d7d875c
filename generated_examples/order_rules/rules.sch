<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt3">
  <title>Orders</title>
  <let name="limit" value="1000"/>

  <pattern id="lines">
    <rule context="line[@free = 'yes']">
      <assert id="L1" test="not(@price)">A free line has no price.</assert>
    </rule>
    <rule context="line">
      <let name="amount" value="@price * @quantity"/>
      <assert id="L2" test="@quantity > 0">The quantity of <value-of select="@sku"/> must be positive.</assert>
      <report id="L3" role="warning" test="$amount > $limit" diagnostics="approval">
        <value-of select="$amount"/> is above the limit.
      </report>
    </rule>
  </pattern>

  <pattern abstract="true" id="required">
    <rule context="$parent">
      <assert test="$child">Every <name/> needs a $child.</assert>
    </rule>
  </pattern>
  <pattern is-a="required" id="customer">
    <param name="parent" value="order"/>
    <param name="child" value="customer"/>
  </pattern>

  <diagnostics>
    <diagnostic id="approval">Ask <value-of select="../@buyer"/> to approve it.</diagnostic>
  </diagnostics>
</schema>
