"""The property that what is refused in UTF-8 is refused in every encoding, whole or streamed.

An input is a document in which some characters stand for long runs of markup, so that a short input can
pass a limit.
"""

import re
from io import BytesIO

from lxml import etree

from xslc import XSLTError
from xslc_runtime.input import admission, prolog
from xslc_runtime.input.parsing import parse_xml
from xslc_runtime.streaming.parser import ChunkParser

SECRET = "unread entity"
# In UTF-16 and in ISO-2022-JP, one of these holds the byte of "<".
_WIDE = "\u683c\u6b21"
_HALF_ATTRIBUTES = admission.MOST_ATTRIBUTES // 2 + 1
_RUNS = {
    "@": "".join(f' a{n}="{_WIDE * (n % 50 == 0)}"' for n in range(_HALF_ATTRIBUTES)),
    "`": "".join(f' b{n}=""' for n in range(_HALF_ATTRIBUTES)),
    "$": "".join(f' xmlns:p{n}="u"' for n in range(admission.MOST_PREFIXES)),
    "~": "u" * admission.LONG_NAMESPACE,
    "^": "<a/>" * 1000,
    "{": "<a>" * (admission.MOST_LEVELS // 2),
    "}": "</a>" * (admission.MOST_LEVELS // 2),
    "\\": "".join(f" d{n} ID #IMPLIED" for n in range(prolog.MOST_DECLARED_ATTRIBUTES)),
}
SEEDS = [
    '<!DOCTYPE r [<!ENTITY e SYSTEM "e.ent">]><r>&e;</r>',
    '<!--c--><?p i?><!DOCTYPE r SYSTEM "r.dtd"><r a="&amp;"><![CDATA[<]]>&inner;</r>',
    """<!DOCTYPE r [<!ENTITY % p "<!ENTITY e SYSTEM 'e.ent'>">%p;<!ENTITY i "&e;">]><r>&i;</r>""",
    "<r><a@`/></r>",
    "<!DOCTYPE r [<!ENTITY e '&#60;a@`/>'>]><r>&e;</r>",
    '<r$><a xmlns:q="v"/></r>',
    '<r xmlns="~u">^</r>',
    "<r>{{}}</r>",
    '<!DOCTYPE r [<!ENTITY i "{}"><!ENTITY o "{&i;}">]><r>&i;&o;</r>',
    '<!DOCTYPE r [<!ATTLIST r\\><!ENTITY % p "&#60;!ATTLIST r x ID #IMPLIED>">%p;]><r/>',
    '<r xmlns:p="u" xml:id=" i "><p:a p:b="1">t</p:a></r>',
]
_ENCODINGS = ["UTF-16", "UTF-16BE", "UTF-32", "UTF-7", "ISO-2022-JP", "Shift_JIS", "GB18030", "IBM037"]


def _load(uri, public_id):
    """As the default access answers for a readable file: it may serve in a DTD, but not as content."""
    content = '<!ENTITY inner SYSTEM "e.ent">' if uri.endswith(".dtd") else SECRET
    return content.encode("utf-16"), uri, XSLTError("FODC0002", "it is external")


def _saved_as(text, encoding):
    """Where an encoding has several ways to write markup, it takes one that a search of the bytes misses."""
    declaration = f'<?xml version="1.0" encoding="{encoding}"?>'
    if encoding == "UTF-7":
        return declaration.encode() + text.encode(encoding).replace(b"<", b"+ADw-")
    if encoding == "ISO-2022-JP":
        return declaration.encode() + re.sub(rb"(<!|xml)", b"\\1\x1b(B", text.encode(encoding))
    return (declaration + (text.replace(_WIDE, "ab") if encoding == "IBM037" else text)).encode(encoding)


def _whole(content):
    return parse_xml(content, None, _load)


def _streamed(content):
    parser = ChunkParser(BytesIO(content).read, None, None, _load)
    if not parser.start(None):
        return _whole(content)
    while not parser.is_finished:
        parser.feed()
    return parser.root


def _admitted(read, content):
    try:
        return read(content)
    except XSLTError:
        return None


def _check_tree(root):
    """The limits again, by other means than admission's."""
    assert SECRET not in etree.tostring(root, encoding=str)
    assert not root.xpath(f"descendant-or-self::*[@*[{admission.MOST_ATTRIBUTES + 1}]]")
    assert not root.xpath(f"descendant::*[not(*)][ancestor::*[{admission.MOST_LEVELS}]]")
    assert all(
        len(leaf.nsmap) <= admission.MOST_PREFIXES for leaf in root.xpath("(//*[not(*)])[position() < 9]")
    )


def check_admission(given):
    """Whether the document is admitted."""
    text = re.sub("[^\t\n -~]", "", given)
    if sum(map(text.count, _RUNS)) > 6:
        return False
    text = text.translate(str.maketrans(_RUNS))
    root = _admitted(_whole, _saved_as(text, "UTF-8"))
    if root is not None:
        _check_tree(root)
    for encoding in ("UTF-8", *_ENCODINGS):
        content = _saved_as(text, encoding)
        for read in (_whole, _streamed):
            assert (_admitted(read, content) is None) == (root is None), (encoding, read.__name__)
    return root is not None


def mutate_document(text, random):
    """Drop or repeat a token, or bring in some from a seed."""
    tokens, others = (
        re.findall(r"<[!?/]?\w*|&#?\w+;|\w+|.", each, re.DOTALL) for each in (text, random.choice(SEEDS))
    )
    place, start = random.randrange(len(tokens) + 1), random.randrange(len(others))
    tokens[place : place + random.choice((0, 0, 1, 2))] = others[
        start : start + random.choice((0, 1, 1, 3, 6))
    ]
    return "".join(tokens)
