"""No name, literal, comment, file name or parameter becomes Python code, or markup in a result."""

import ast
import builtins
import json
import keyword
import runpy
import tempfile
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import xslc
from tests.safety.support import compiled, on_linux, saved
from xslc.cli.main import main

FRAGMENTS = [
    *(
        "'",
        '"',
        "'''",
        '"""',
        "\\",
        "\\N{",
        "\\x",
        "\\u12",
        "\n",
        "\r",
        "\r\n",
        "\t",
        "\x85",
        "\u2028",
        "\u202e",
    ),
    *(
        "#",
        "# coding: utf-7 ",
        "+AAo-",
        "{",
        "}",
        "%s",
        ")",
        ";",
        " ",
        "é",
        "\U0001f600",
        "\ufeff",
        "INJECTED()",
    ),
    *("<", ">", "&", "&amp;", "]]>", "-->", "?>", "<b>", "</a>"),
]
texts = st.lists(st.sampled_from(FRAGMENTS), min_size=1, max_size=8).map("".join)
# Each group would be one name to Python, or after a careless clean-up.
ALIKE = [
    "\ufb01",
    "fi",
    "\u212b",
    "\xc5",
    "A\u030a",
    "\uff41",
    "a",
    "A",
    "a-b",
    "a.b",
    "a_b",
    "a\xb7b",
    "a_2",
    "_",
]
TAKEN = "run out item tunnel params position size STYLESHEET PACKAGE LINE_TABLE formats transform __debug__"
NAMES = [*keyword.kwlist, *keyword.softkwlist, *dir(builtins), *TAKEN.split(), *ALIKE]
seeded = settings(max_examples=12)


def outputs(body, declarations="", name="a.xsl", source=b"<a/>"):
    """The result, which must be the same from memory and from a stored module."""
    with tempfile.TemporaryDirectory() as folder:
        stylesheet, module = saved(Path(folder, name), body, declarations), Path(folder, "made.py")
        assert main(["compile", str(stylesheet), "-o", str(module)]) == 0
        tree = ast.parse(module.read_bytes())
        assert "INJECTED" not in {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
        stored = str(runpy.run_path(str(module))["transform"](source))
        assert stored == str(xslc.compile(stylesheet, cache=False).transform(source))
        return stored


def literal(text):
    return "'" + text.replace("'", "''") + "'"


def fixed(text):
    return text.replace("{", "{{").replace("}", "}}")


@seeded
@given(texts)
def test_literals_and_comments(text):
    remark, content = f"(: {text} :)", escape(fixed(text), {"\r": "&#13;"})
    body = f"""<r><!--{text.replace("-", "")}-->
      <a v={quoteattr(fixed(text))}><xsl:text>{content}</xsl:text></a>
      <a v="{{$global}}"><xsl:value-of select={quoteattr(f"{remark} {literal(text)} || /none")}/></a>
      <xsl:apply-templates select="$global"/></r>"""
    declarations = f"""<xsl:param name="global" select={quoteattr(literal(text))}/>
      <xsl:template match={quoteattr(f".[. = {literal(text)}] {remark}")}>
      <a v="{{.}}">{{.}}</a></xsl:template>"""
    result = etree.fromstring(outputs(body, declarations))
    assert [(child.tag, child.get("v"), child.text) for child in result] == [("a", text, text)] * 3


@seeded
@given(texts.map(lambda text: "u:" + text + "."))
def test_namespaces(uri):
    declared = f"xmlns:n={quoteattr(uri)}"
    body = f'<xsl:apply-templates {declared} select="n:f($n:v)" mode="n:m"/>'
    declarations = f"""<xsl:param {declared} name="n:v" select="1"/>
      <xsl:function {declared} name="n:f"><xsl:param name="n:p"/><n:e>{{$n:p}}</n:e></xsl:function>
      <xsl:template {declared} match="n:e" mode="n:m" name="n:t">{{.}}</xsl:template>"""
    assert outputs(body, declarations) == "1"


@on_linux
@seeded
@given(texts.filter(lambda text: "/" not in text))
def test_file_names(name):
    assert outputs("{count(document(''))}", name=name + ".xsl") == "1"


@pytest.mark.parametrize("names", [NAMES[start::3] for start in range(3)] + [ALIKE], ids=range(4))
def test_names(names):
    names = list(dict.fromkeys(names))
    declarations = "".join(
        f"""<xsl:param name="{name}" select="{n}"/><xsl:key name="{name}" match="{name}" use="{n}"/>
        <xsl:function name="f:{name}"><xsl:param name="{name}"/><xsl:sequence select="${name} + {n}"/>
        </xsl:function><xsl:attribute-set name="{name}"><xsl:attribute name="n">{n}</xsl:attribute>
        </xsl:attribute-set><xsl:template name="{name}" match="{name}" mode="{name}">
        <xsl:param name="{name}" select="0"/><e xsl:use-attribute-sets="{name}">{{${name}}}</e>
        </xsl:template>"""
        for n, name in enumerate(names)
    )
    body = "".join(
        f"""<xsl:variable name="{name}" select="f:{name}(${name}) + count(key('{name}', {n}))"/>"""
        for n, name in enumerate(names)
    )
    for name in names:
        given = f'<xsl:with-param name="{name}" select="${name}"/>'
        body += f"""<xsl:call-template name="{name}">{given}</xsl:call-template>
          <xsl:apply-templates select="*/{name}" mode="{name}">{given}</xsl:apply-templates>"""
    source = f"<root>{''.join(f'<{name}/>' for name in names)}</root>".encode()
    expected = "".join(f'<e n="{n}">{2 * n + 1}</e>' * 2 for n in range(len(names)))
    assert outputs(body, declarations, source=source) == expected


@pytest.fixture(scope="module")
def echo():
    body = """<xsl:variable name="made"><p v="{$v}"><xsl:comment select="$v"/><i>{$v}</i><c>{$v}</c>
      <xsl:processing-instruction name="i" select="$v"/></p></xsl:variable>
      <xsl:result-document method="{$method}" indent="no" cdata-section-elements="c">
      <xsl:sequence select="if ($method = 'json') then map {$v: $v} else $made"/></xsl:result-document>"""
    return compiled(body, '<xsl:param name="v"/><xsl:param name="method"/>')


@settings(max_examples=150)
@given(texts)
def test_parameters(echo, text):
    def result(method):
        return str(echo.transform(b"<a/>", {"v": text, "method": method}))

    assert json.loads(result("json")) == {text: text}
    for method in ("xml", "xhtml"):
        root = etree.fromstring(result(method))
        assert [child.tag for child in root] == [etree.Comment, "i", "c", etree.ProcessingInstruction]
        assert (root.get("v"), root[1].text, root[2].text) == (text, text, text)
        assert "".join(root.xpath("text()")) == ""


@pytest.fixture(scope="module")
def page():
    body = '<p title="{$v}"><a href="{$v}">{$v}</a><xsl:comment select="$v"/></p>'
    return compiled(body, '<xsl:param name="v"/><xsl:output method="html" indent="no"/>')


@settings(max_examples=150)
@given(texts.map(lambda text: "x" + text.replace("\r", "").replace("\x85", "")))
def test_parameters_in_html(page, text):
    [root] = etree.HTML(str(page.transform(b"<a/>", {"v": text}))).find("body")
    assert [child.tag for child in root] == ["a", etree.Comment]
    assert (root.items(), root[0].keys(), root[0].text, root[1].tail) == (
        [("title", text)],
        ["href"],
        text,
        None,
    )
