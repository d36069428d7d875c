"""The names of character encodings, and the Python codec for each.

A name may come from a document, so it is looked up in a closed table. `codecs.lookup` would import a module
by that name, remember each name that it fails on, and accept codecs such as punycode and unicode-escape.
"""

from __future__ import annotations

import re
from encodings.aliases import aliases
from functools import cache

# The labels of the WHATWG Encoding Standard (4.2), by the codec that is closest to what a browser does.
_WEB_LABELS = {
    "utf_8": "unicode-1-1-utf-8 unicode11utf8 unicode20utf8 utf-8 utf8 x-unicode20utf8",
    "cp866": "866 cp866 csibm866 ibm866",
    "iso8859_2": "csisolatin2 iso-8859-2 iso-ir-101 iso8859-2 iso88592 iso_8859-2 iso_8859-2:1987 l2 latin2",
    "iso8859_3": "csisolatin3 iso-8859-3 iso-ir-109 iso8859-3 iso88593 iso_8859-3 iso_8859-3:1988 l3 latin3",
    "iso8859_4": "csisolatin4 iso-8859-4 iso-ir-110 iso8859-4 iso88594 iso_8859-4 iso_8859-4:1988 l4 latin4",
    "iso8859_5": "csisolatincyrillic cyrillic iso-8859-5 iso-ir-144 iso8859-5 iso88595 iso_8859-5"
    " iso_8859-5:1988",
    "iso8859_6": "arabic asmo-708 csiso88596e csiso88596i csisolatinarabic ecma-114 iso-8859-6 iso-8859-6-e"
    " iso-8859-6-i iso-ir-127 iso8859-6 iso88596 iso_8859-6 iso_8859-6:1987",
    "iso8859_7": "csisolatingreek ecma-118 elot_928 greek greek8 iso-8859-7 iso-ir-126 iso8859-7 iso88597"
    " iso_8859-7 iso_8859-7:1987 sun_eu_greek",
    "iso8859_8": "csiso88598e csiso88598i csisolatinhebrew hebrew iso-8859-8 iso-8859-8-e iso-8859-8-i"
    " iso-ir-138 iso8859-8 iso88598 iso_8859-8 iso_8859-8:1988 logical visual",
    "iso8859_10": "csisolatin6 iso-8859-10 iso-ir-157 iso8859-10 iso885910 l6 latin6",
    "iso8859_13": "iso-8859-13 iso8859-13 iso885913",
    "iso8859_14": "iso-8859-14 iso8859-14 iso885914",
    "iso8859_15": "csisolatin9 iso-8859-15 iso8859-15 iso885915 iso_8859-15 l9",
    "iso8859_16": "iso-8859-16",
    "koi8_r": "cskoi8r koi koi8 koi8-r koi8_r",
    "koi8_u": "koi8-ru koi8-u",
    "mac_roman": "csmacintosh mac macintosh x-mac-roman",
    "mac_cyrillic": "x-mac-cyrillic x-mac-ukrainian",
    "cp874": "dos-874 iso-8859-11 iso8859-11 iso885911 tis-620 windows-874",
    "cp1252": "ansi_x3.4-1968 ascii cp1252 cp819 csisolatin1 ibm819 iso-8859-1 iso-ir-100 iso8859-1 iso88591"
    " iso_8859-1 iso_8859-1:1987 l1 latin1 us-ascii windows-1252 x-cp1252",
    "cp1254": "cp1254 csisolatin5 iso-8859-9 iso-ir-148 iso8859-9 iso88599 iso_8859-9 iso_8859-9:1989 l5"
    " latin5 windows-1254 x-cp1254",
    **{f"cp{page}": f"cp{page} windows-{page} x-cp{page}" for page in (1250, 1251, 1253, *range(1255, 1259))},
    "gbk": "chinese csgb2312 csiso58gb231280 gb2312 gb_2312 gb_2312-80 gbk iso-ir-58 x-gbk",
    "gb18030": "gb18030",
    "big5hkscs": "big5 big5-hkscs cn-big5 csbig5 x-x-big5",
    "euc_jp": "cseucpkdfmtjapanese euc-jp x-euc-jp",
    "iso2022_jp_ext": "csiso2022jp iso-2022-jp",
    "cp932": "csshiftjis ms932 ms_kanji shift-jis shift_jis sjis windows-31j x-sjis",
    "cp949": "cseuckr csksc56011987 euc-kr iso-ir-149 korean ks_c_5601-1987 ks_c_5601-1989 ksc5601 ksc_5601"
    " windows-949",
    "utf_16_be": "unicodefffe utf-16be",
    "utf_16_le": "csunicode iso-10646-ucs-2 ucs-2 unicode unicodefeff utf-16 utf-16le",
    # Two that are no codecs. Browsers refuse to decode the encodings that the first stands for.
    "replacement": "csiso2022kr hz-gb-2312 iso-2022-cn iso-2022-cn-ext iso-2022-kr replacement",
    "x-user-defined": "x-user-defined",
}

# Registered names that Python lacks, or for which a browser takes a wider encoding than the registry.
_REGISTERED_NAMES = {
    "utf_16": "csunicode iso-10646-ucs-2 ucs-2 unicode",
    "utf_16_be": "ucs-2be",
    "utf_16_le": "ucs-2le",
    "utf_32": "iso-10646-ucs-4 ucs-4",
    "utf_32_be": "ucs-4be",
    "utf_32_le": "ucs-4le",
    "iso8859_15": "latin-9",
    "cp858": "pc-multilingual-850+euro",
    "cp1140": "ebcdic-us-37+euro",
    "euc_jp": "extended_unix_code_packed_format_for_japanese",
    "euc_kr": "cseuckr csksc56011987 iso-ir-149 ks_c_5601-1989",
    "gb2312": "gb_2312-80",
    "big5": "cn-big5",
}
_CODECS_WITHOUT_ALIASES = (
    "cp720 cp737 cp856 cp874 cp875 cp1006 koi8_t koi8_u mac_arabic mac_croatian mac_farsi mac_romanian palmos"
)
# Python's aliases also name these, which are not character encodings or depend on the machine.
_NOT_ENCODINGS = ("_codec", "rot_13", "mbcs", "tactis")
_PUNCTUATION = str.maketrans("", "", "-_.:+ ")


def _key(name: str) -> str:
    return name.lower().translate(_PUNCTUATION)


def _by_label(table: dict[str, str]) -> dict[str, str]:
    return {label: codec for codec, labels in table.items() for label in labels.split()}


_WEB_CODECS = _by_label(_WEB_LABELS)


@cache
def _codecs() -> dict[str, str]:
    """The codec for each normalized name. Where a name is in several tables, the last one counts."""
    tables = (
        _WEB_CODECS,
        aliases,
        {codec: codec for codec in (*aliases.values(), *_CODECS_WITHOUT_ALIASES.split())},
        _by_label(_REGISTERED_NAMES),
    )
    return {
        _key(name): codec
        for table in tables
        for name, codec in table.items()
        if not codec.endswith((*_NOT_ENCODINGS, "replacement", "x-user-defined"))
    }


def codec_for(name: str) -> str | None:
    """The codec for an IANA name or alias, a WHATWG label or a name of Python's; None if there is none.

    A registered name means just what the registry says, so ISO-8859-1 is not windows-1252 here.
    The result is the name of the codec's module, such as "utf_8", "utf_16_be" or "cp1252".
    """
    if not name.isascii():
        return None
    key = _key(name)
    # The registry has an alias with "cs" for each name, and private names start with "x-".
    for spelling in (key, key.removeprefix("cs"), key.removeprefix("x")):
        code_page = re.fullmatch(r"(?:windows|ibm|ccsid|cp|ms)0*([0-9]{3,4})", spelling)
        if codec := _codecs().get(spelling) or (code_page and _codecs().get(f"cp{code_page[1]}")):
            return codec
    return None


def web_codec_for(label: str) -> str | None:
    """What a browser takes a label to mean: a codec, "replacement", "x-user-defined", or None."""
    return _WEB_CODECS.get(label.strip("\t\n\f\r ").lower()) if label.isascii() else None
