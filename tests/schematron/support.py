import xslc

SCH = 'xmlns="http://purl.oclc.org/dsdl/schematron"'
XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'
SVRL = {"svrl": "http://purl.oclc.org/dsdl/svrl"}


def schema(body, attributes='queryBinding="xslt3"'):
    """The body starts on line 1."""
    return f"<schema {SCH} {XSL} {attributes}>{body}</schema>"


def rule(context, body):
    return f'<pattern><rule context="{context}">{body}</rule></pattern>'


def say(select):
    return f'<report test="true()"><value-of select="{select}"/></report>'


def compiled(body, attributes='queryBinding="xslt3"', **options):
    return xslc.Schematron(schema(body, attributes).encode(), cache=False, **options)


def messages(body, document="<a/>", attributes='queryBinding="xslt3"', **options):
    report = compiled(body, attributes, **options).validate(document.encode())
    return [finding.message for finding in report.findings]


PRICES = schema("""
<let name="limit" value="100"/>
<phase id="lenient"><active pattern="dear"/></phase>
<pattern id="prices"><rule context="line">
  <assert id="P1" test="xs:decimal(@price) > 0" diagnostics="fix"><value-of select="@sku"/> is free.</assert>
</rule></pattern>
<pattern id="dear"><rule context="line">
  <report id="P2" role="warning" test="@price > number($limit)">That is dear.</report>
</rule></pattern>
<diagnostics><diagnostic id="fix">Give more than <value-of select="@price"/>.</diagnostic></diagnostics>""")
ORDERS = {
    "bad.xml": '<order>\n<line sku="urn" price="250"/>\n<line sku="tea" price="0"/>\n</order>',
    "broken.xml": "<order>",
    "good.xml": '<order><line sku="tea" price="3"/></order>',
    "raising.xml": '<order><line price="free"/></order>',
}
