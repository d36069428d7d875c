"""One table gives the codec for each name of an encoding."""

import codecs
import encodings

import pytest

from xslc_runtime.input.encoding_names import _codecs, codec_for, web_codec_for


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("UTF-8", "utf_8"),
        ("csUTF16LE", "utf_16_le"),
        ("ISO-10646-UCS-2", "utf_16"),
        ("ISO_8859-1:1987", "latin_1"),
        ("ISO-8859-1", "latin_1"),
        ("US-ASCII", "ascii"),
        ("ISO-8859-8-I", "iso8859_8"),
        ("Latin-9", "iso8859_15"),
        ("Windows-31J", "cp932"),
        ("Shift_JIS", "shift_jis"),
        ("windows-874", "cp874"),
        ("x-windows-949", "cp949"),
        ("IBM00858", "cp858"),
        ("CCSID01140", "cp1140"),
        ("IBM037", "cp037"),
        ("x-mac-cyrillic", "mac_cyrillic"),
        ("x-MacGreek", "mac_greek"),
        ("KOI8-U", "koi8_u"),
        ("Big5", "big5"),
        ("ISO-2022-KR", "iso2022_kr"),
    ],
)
def test_registered_names(name, codec):
    assert codec_for(name) == codec


@pytest.mark.parametrize(
    "name", ["", "punycode", "unicode_escape", "rot13", "zlib", "hex", "replacement", "\0"]
)
def test_what_is_not_a_character_encoding(name):
    assert codec_for(name) is None


def test_each_codec_exists_and_holds_markup():
    assert {"<a>".encode(codec).decode(codec) for codec in _codecs().values()} == {"<a>"}


def test_an_unknown_name_is_not_remembered():
    assert codec_for("no-such-encoding") is None
    assert "no_such_encoding" not in encodings._cache


def test_the_labels_are_those_of_the_encoding_standard():
    webencodings = pytest.importorskip("webencodings")
    for label, name in webencodings.LABELS.items():
        assert web_codec_for(label) == web_codec_for(name) is not None
        if name not in ("replacement", "x-user-defined"):
            assert codecs.lookup(web_codec_for(label)) and codec_for(label)
    assert [web_codec_for(label) for label in (" Latin1\n", "utf-7", "cp437")] == ["cp1252", None, None]
