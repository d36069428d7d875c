"""Small stylesheets from their parts, for the end-to-end tests."""

import xslc

SOURCE = """<doc xmlns:p="urn:p"><s id="a" n="1"><t>A</t><p>one <b>two</b></p><!--c-->\
<s id="b" n="x"><t>B</t><p>three</p></s><p/></s><p:q/></doc>"""
_NAMESPACES = """xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:map="http://www.w3.org/2005/xpath-functions/map" xmlns:err="http://www.w3.org/2005/xqt-errors"
    xmlns:f="urn:f" xmlns:p="urn:p" exclude-result-prefixes="#all" expand-text="yes" version="3.0" """


def module(declarations, element="stylesheet", attributes=""):
    return f"<xsl:{element} {_NAMESPACES}{attributes}>{declarations}</xsl:{element}>"


def rule(match, body="", attributes=""):
    return f'<xsl:template match="{match}" {attributes}>{body}</xsl:template>'


def stylesheet(body, declarations=""):
    """`body` is the rule for the document node."""
    return module(f'{declarations}<xsl:output omit-xml-declaration="yes"/>' + rule("/", body))


def run(body, declarations="", source=SOURCE, **options):
    """The output, or the code of the error."""
    try:
        sheet = xslc.compile(stylesheet(body, declarations).encode(), cache=False, **options)
        return str(sheet.transform(source.encode(), on_message=lambda message: None))
    except xslc.XSLTError as error:
        return error.code
