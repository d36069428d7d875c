"""Subclasses of etree.XSLTExtension, under lxml and under xslc.XSLT."""

import pytest
from lxml import etree

import xslc

SOURCE = '<r> <b n="1">one</b> <b n="2">two</b><!--c--></r>'
both = pytest.mark.parametrize("XSLT", [etree.XSLT, xslc.XSLT], ids=["lxml", "xslc"])


def run(XSLT, extension, body, declarations="", source=None):
    stylesheet = f"""<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
      xmlns:e="urn:e" extension-element-prefixes="e">{declarations}
      <xsl:template match="/"><o>{body}</o></xsl:template></xsl:stylesheet>"""
    transform = XSLT(etree.XML(stylesheet), extensions={("urn:e", "do"): extension})
    return etree.tostring(transform(etree.XML(SOURCE) if source is None else source), encoding=str)


class Box(etree.XSLTExtension):
    def execute(self, context, self_node, input_node, output_parent):
        box = etree.Element("box", kind=self_node.get("kind", ""), at=input_node.tag)
        self.process_children(context, box)
        output_parent.append(box)


class Children(etree.XSLTExtension):
    def execute(self, context, self_node, input_node, output_parent):
        for child in input_node:
            self.apply_templates(context, child, output_parent)


@both
def test_the_content_sees_variables_and_the_focus(XSLT):
    body = """<xsl:for-each select="//b"><xsl:variable name="n" select="@n * 10"/>
      <e:do kind="k"><xsl:attribute name="n"><xsl:value-of select="$n + last()"/></xsl:attribute><i/></e:do>
    </xsl:for-each>"""
    boxes = [f'<box kind="k" at="b" n="{number}"><i/></box>' for number in (12, 22)]
    assert run(XSLT, Box(), body) == f"<o>{''.join(boxes)}</o>"


@both
def test_extensions_nest(XSLT):
    box = '<box kind="" at="r">'
    assert run(XSLT, Box(), "<e:do><e:do>t</e:do></e:do>") == f"<o>{box}{box}t</box></box></o>"


@both
def test_templates_are_applied_in_the_current_mode_to_the_source_itself(XSLT):
    rules = """<xsl:strip-space elements="*"/><xsl:template match="r" mode="m"><e:do/></xsl:template>
      <xsl:template match="r/b|comment()" mode="m">
        <p><xsl:value-of select="count(preceding-sibling::node())"/></p>
      </xsl:template>"""
    assert (
        run(XSLT, Children(), '<xsl:apply-templates mode="m"/>', rules) == "<o><p>0</p><p>1</p><p>2</p></o>"
    )


@both
@pytest.mark.parametrize(
    ("options", "expected"),
    [({}, [" "]), ({"remove_blank_text": True}, []), ({"elements_only": True}, [])],
)
def test_results_as_a_list(XSLT, options, expected):
    class Listing(etree.XSLTExtension):
        def execute(self, context, self_node, input_node, output_parent):
            self.results = self.process_children(context, **options)

    run(XSLT, extension := Listing(), "<e:do><xsl:value-of select='substring(., 1, 1)'/></e:do>")
    assert extension.results == expected


@both
def test_appending_copies(XSLT):
    class Twice(etree.XSLTExtension):
        def execute(self, context, self_node, input_node, output_parent):
            output_parent.extend([input_node[0], self_node[0], self_node[0]])

    source = etree.XML("<r><b/></r>")
    assert run(XSLT, Twice(), "<e:do> <s/> </e:do>", source=source) == "<o><b/><s/><s/></o>"
    assert len(source) == 1


@both
def test_overriding_methods_and_slots(XSLT):
    class Counting(etree.XSLTExtension):
        __slots__ = ("count",)

        def execute(self, context, self_node, input_node, output_parent):
            self.process_children(context, output_parent)

        def process_children(self, context, parent):
            self.count += 1
            super().process_children(context, parent)

    extension = Counting()
    extension.count = 0
    assert run(XSLT, extension, "<e:do><a/></e:do><e:do><b/></e:do>") == "<o><a/><b/></o>"
    assert extension.count == 2


@both
def test_an_exception_reaches_the_caller(XSLT):
    class Failing(etree.XSLTExtension):
        def execute(self, context, self_node, input_node, output_parent):
            raise LookupError("gone")

    with pytest.raises(LookupError, match="gone"):
        run(XSLT, Failing(), "<e:do/>")


@both
def test_a_stop_within_the_content(XSLT):
    with pytest.raises(etree.XSLTApplyError, match="stop"):
        run(XSLT, Box(), '<e:do><xsl:message terminate="yes">stop</xsl:message></e:do>')


@both
def test_availability_and_fallback(XSLT):
    body = """<xsl:value-of select="concat(element-available('e:do'), element-available('e:other'))"/>
      <e:other><xsl:fallback>!</xsl:fallback></e:other><e:do><xsl:fallback>?</xsl:fallback></e:do>"""
    assert run(XSLT, etree.XSLTExtension(), body) == "<o>truefalse!</o>"
