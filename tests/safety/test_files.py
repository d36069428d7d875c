"""Files as people save them give the clean file's result, or a message with the cause and the remedy."""

import os

import pytest

import xslc
from tests.safety.support import compiled, on_linux, python, text_of

WORDS = "café\n5 €"
SAVERS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
}
TEXTS = {"xml": f"<p>{WORDS}</p>", "html": f"<p>{WORDS}", "json": '\n"café\\n5 €"\n', "text": WORDS}


def string_of(content, format, **options):
    return xslc.XPath("string(.)")(xslc.Source(content, format=format, **options))[0]


@pytest.mark.parametrize("saver", SAVERS)
def test_sources_and_stylesheets(saver):
    save = SAVERS[saver]
    assert {string_of(save(text), format) for format, text in TEXTS.items()} == {WORDS}
    assert str(xslc.compile(save(text_of(WORDS)), cache=False).transform(b"<a/>")) == WORDS


@pytest.mark.parametrize("format", ["json", "text"])
def test_a_code_page_is_named_and_not_guessed(format):
    content = TEXTS[format].encode("cp1252")
    with pytest.raises(xslc.XSLTError, match=r"not UTF-8 \(line \d\).*--encoding"):
        string_of(content, format)
    assert string_of(content, format, encoding="windows-1252") == WORDS


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        (b"<p>caf\xe9 \x80", "café €"),
        (b'<meta charset="iso-8859-1"><p>\x93a\x94', "“a”"),
        (b'<meta charset="windows-1252"><p>\x81 kept', "\x81 kept"),
        (b'<meta http-equiv="Content-Type" content="text/html; charset=koi8-r"><p>\xc4\xc1', "да"),
        ('<!--<meta charset="koi8-r">--><p>é charset'.encode(), "é charset"),
        ('<meta charset="utf-16"><p>é'.encode(), "é"),
    ],
)
def test_html_is_decoded_as_browsers_do(page, expected):
    assert string_of(page, "html") == expected


@pytest.mark.parametrize("page", [b'<meta charset="shift_jis"><p>a\xff\xff b', b"<p>\xc3\xa9 \xe9"])
def test_damaged_html_is_not_cut_short_or_garbled(page):
    with pytest.raises(xslc.XSLTError, match="name its real encoding"):
        string_of(page, "html")


def test_a_dtd_that_is_out_of_reach():
    sheet = compiled("{.}")
    assert str(sheet.transform(b'<!DOCTYPE a SYSTEM "absent.dtd"><a>text</a>')) == "text"
    with pytest.raises(xslc.XSLTError, match="write &#160; for &nbsp;"):
        sheet.transform(b'<!DOCTYPE a SYSTEM "absent.dtd"><a>&nbsp;</a>')


@on_linux
@pytest.mark.parametrize("options", [[], ["--sandbox"]])
def test_accents_and_spaces_in_paths_under_an_ascii_locale(tmp_path, options):
    folder = tmp_path / "mes données #1 100%"
    folder.mkdir()
    files = {
        "feuille é.xsl": text_of(
            """{$p, ., document('liste é.xml')}<xsl:result-document href="été.txt">é</xsl:result-document>""",
            '<xsl:include href="pièce jointe.xsl"/>',
        ),
        "pièce jointe.xsl": text_of("", '<xsl:param name="p"/>').replace('match="/"', 'name="unused"'),
        "liste é.xml": "<a>à</a>",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    done = python(
        *("-m", "xslc", "run", folder / "feuille é.xsl", folder / "liste é.xml", "-p", "p=ü", *options),
        *("-o", folder / "résultat.txt"),
        env={**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
    )
    assert done.stderr == ""
    assert (folder / "résultat.txt").read_text(encoding="utf-8") == "ü à à"
    assert (folder / "été.txt").read_text(encoding="utf-8") == "é"
