"""Each option in a collection URI is obeyed, refused by name, or warned of by name."""

import pytest

import xslc


@pytest.fixture
def value(tmp_path):
    files = {
        "main.xml": '<book> <include xmlns="http://www.w3.org/2001/XInclude" href="one.xml"/></book>',
        "one.xml": "<chapter/>",
        "bad.xml": "<bad",
        "data.txt": '{"k": 1}',
        "list.col": '<collection><doc href="bad.xml"/><doc href="one.xml"/></collection>',
        "inner/deep.xml": "<deep/>",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)

    def evaluate(reference, expression="/*/name()"):
        variables = {"uri": f"{tmp_path.as_uri()}/{reference}"}
        return xslc.XPath(f"collection($uri){expression}")(None, variables, access=xslc.Access(read=tmp_path))

    return evaluate


@pytest.mark.parametrize(
    ("reference", "expression", "expected"),
    [
        ("?select=main.xml;xinclude=yes", "/*/*/name()", ["chapter"]),
        ("?select=main.xml;xinclude=no", "/*/*/name()", ["include"]),
        ("?select=main.xml;strip-space=yes", "/*/count(node())", [1]),
        ("?select=main.xml;strip-space=no;stable=yes;validation=strip", "/*/count(node())", [2]),
        ("?select=one.xml;content-type=text/plain", "", ["<chapter/>"]),
        ("?select=*.txt;content-type=application/ld%2Bjson", "?k", [1]),
        ("?select=one.xml;content-type=application/binary", " instance of xs:base64Binary", [True]),
        ("?match=d.*xml;recurse=yes", "/*/name()", ["deep"]),
        ("list.col?on-error=ignore", "/*/name()", ["chapter"]),
    ],
)
def test_options_that_are_obeyed(value, reference, expression, expected):
    assert value(reference, expression) == expected


@pytest.mark.parametrize(
    "option", ["metadata=yes", "validation=strict", "parser=a.B", "recurse=1", "on-error=warn"]
)
def test_options_that_are_refused(value, option):
    with pytest.raises(xslc.XSLTError, match=f"FODC0004.*{option}"):
        value("?select=one.xml;" + option)


@pytest.mark.parametrize(
    ("reference", "warning"),
    [
        ("?select=one.xml;unparsed=yes", "'unparsed'"),
        ("list.col?on-error=ignore;recurse=yes", "'recurse'"),
        ("list.col?on-error=warning", "bad.xml is left out"),
    ],
)
def test_warnings(value, reference, warning):
    with pytest.warns(UserWarning, match=warning):
        assert value(reference) == ["chapter"]
