"""Which encoding a file is read in, and the characters of XML 1.1."""

import pytest
from lxml import etree

import xslc
from tests.safety.support import compiled, text_of

XML_11 = '<?xml version="1.1"?>'


def value(expression, source):
    return xslc.XPath(expression)(source)


def both_ways(content):
    sheets = [compiled("{.}", f'<xsl:mode streamable="{way}"/>') for way in ("no", "yes")]
    return {str(sheet.transform(content)) for sheet in sheets}


@pytest.mark.parametrize(
    ("label", "codec", "text"),
    [
        ("Windows-31J", "cp932", "①東京"),
        ("windows-874", "cp874", "ไทย"),
        ("IBM00858", "cp858", "€é"),
        ("x-mac-cyrillic", "mac_cyrillic", "да"),
        ("ISO-8859-8-I", "iso8859_8", "שלום"),
        ("IBM500", "cp500", "[é]!"),
        ("ISO-10646-UCS-2", "utf_16_le", "é"),
        ("UCS-4", "utf_32_be", "𝄞"),
    ],
)
def test_xml_in_a_registered_encoding(label, codec, text):
    text *= 9000
    assert both_ways(f'<?xml version="1.0" encoding="{label}"?><a>{text}</a>'.encode(codec)) == {text}


@pytest.mark.skipif(etree.LIBXML_VERSION < (2, 14), reason="needs libxml2's HTML5 tokenizer")
def test_an_encoding_that_only_libxml2_knows():
    assert value("string()", b'<?xml version="1.0" encoding="VISCII"?><a>\xa1&amp;</a>') == ["ắ&"]


@pytest.mark.parametrize("label", ["punycode", "unicode_escape", "no-such", "é", ""])
def test_an_unknown_encoding(label):
    with pytest.raises(xslc.XSLTError, match="FODC0002"):
        value(".", f'<?xml version="1.0" encoding="{label}"?><a/>'.encode())


@pytest.mark.parametrize("streamable", ["no", "yes"])
def test_a_byte_that_the_encoding_lacks_is_found_on_its_line(streamable):
    content = b'<?xml version="1.0" encoding="windows-1252"?><a>' + b"text\n" * 9000 + b"\x81</a>"
    with pytest.raises(xslc.XSLTError, match=r"cannot be read as windows-1252.*line 9001"):
        compiled("{.}", f'<xsl:mode streamable="{streamable}"/>').transform(content)


@pytest.mark.parametrize(
    ("name", "content", "encoding", "expected"),
    [
        ("a.txt", b"\xff\xfeab", "iso-8859-1", "ÿþab"),
        ("a.txt", b"\xef\xbb\xbfa", "windows-1252", "ï»¿a"),
        ("a.txt", b"\xef\xbb\xbfa", "UTF-8", "a"),
        ("a.txt", b"a\0b\0", "UTF-16", "ab"),
        ("a.txt", b"\x87\x40", "Windows-31J", "①"),
        ("a.xml", "<é/>".encode("utf-16"), "iso-8859-1", "<é/>"),
    ],
)
def test_the_argument_of_unparsed_text_comes_before_a_guess(tmp_path, name, content, encoding, expected):
    (tmp_path / name).write_bytes(content)
    variables = {"uri": (tmp_path / name).as_uri(), "encoding": encoding}
    read = xslc.XPath("unparsed-text($uri, $encoding)")
    assert read(None, variables, access=xslc.Access(read=tmp_path)) == [expected]


@pytest.mark.parametrize(
    ("label", "content", "text"),
    [
        ("windows-874", b"\xe4\x81", "ไ\x81"),
        ("Shift_JIS", b"\x87\x40", "①"),
        ("EUC-JP", b"\xad\xa1", "①"),
        ("gb2312", "镕𠀀".encode("gb18030"), "镕𠀀"),
        ("ks_c_5601-1987", "똠".encode("cp949"), "똠"),
        ("big5", b"\xa3\xe1", "€"),
        ("iso-8859-9", b"\x80\xfd", "€ı"),
        ("x-user-defined", b"\x80", "€"),
        ("utf-7", b"+ADw-b+AD4-", "+ADw-b+AD4-"),
        ("unknown><meta charset=koi8-r", b"\xc4\xc1", "да"),
    ],
)
def test_html_labels_mean_what_they_do_to_a_browser(label, content, text):
    page = xslc.Source(f"<meta charset={label}><p>".encode() + content, format="html")
    assert value("string(//p)", page) == [text]


def test_html_in_an_encoding_that_browsers_refuse():
    with pytest.raises(xslc.XSLTError, match="iso-2022-kr, which HTML forbids"):
        value(".", xslc.Source(b"<meta charset=iso-2022-kr><p>a", format="html"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_11_may_hold_control_characters_as_references(encoding):
    text = XML_11 + '<a xml:id="i" b="&#1;">&#x1B;<![CDATA[&#2;]]><!--&#3;-->\x85&#x85;\r\x85\u2028</a>'
    found = value("id('i') ! (string(@b), string(), string(comment()))", text.encode(encoding))
    assert found == ["\x01", "\x1b&#2;\n\x85\n\n", "&#3;"]


def test_xml_11_in_a_stylesheet_in_a_string_and_in_a_stream():
    body = """{string-to-codepoints('&#7;'), string-to-codepoints(parse-xml(.))}<xsl:value-of
        select="string-to-codepoints($v)"/>"""
    stylesheet = XML_11 + text_of(body, '<xsl:variable name="v">&#x1B;</xsl:variable>')
    source = b"<a><![CDATA[" + XML_11.encode() + b"<b>&#8;</b>]]></a>"
    assert str(xslc.compile(stylesheet.encode(), cache=False).transform(source)) == "7 827"
    with pytest.warns(UserWarning, match="as it is XML 1.1"):
        streamed = compiled("{string-to-codepoints(.)}", '<xsl:mode streamable="yes"/>')
        assert str(streamed.transform(f"{XML_11}<a>&#1;</a>".encode())) == "1"


@pytest.mark.parametrize(
    "text", ["<a>&#1;</a>", XML_11 + "<a>&#0;</a>", XML_11 + "<a>\x01</a>", XML_11 + "<a>&#1;&#xFDD1;</a>"]
)
def test_control_characters_that_are_refused(text):
    with pytest.raises(xslc.XSLTError, match="FODC0002"):
        value(".", text.encode())
