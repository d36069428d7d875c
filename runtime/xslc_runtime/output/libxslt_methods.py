"""The xml, html and text methods as xsltproc writes them, for xslc.XSLT and `xslc proc`.

It works on a whole Recorder's content, since libxml2 indents an element by what is in it.
"""

from __future__ import annotations

import re

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.output.charsets import Charset, charset_of, encode
from xslc_runtime.output.libxslt_writers import (
    HtmlWriter,
    XhtmlWriter,
    XmlWriter,
    text_of,
    with_html_entities,
)
from xslc_runtime.output.parameters import Parameters
from xslc_runtime.output.recording import CommentOrInstruction, Content, Recorder, Written
from xslc_runtime.output.serializer import Serializer

_KNOWN_TO_LIBXSLT = {
    *("method", "version", "encoding", "omit-xml-declaration", "standalone", "doctype-public"),
    *("doctype-system", "cdata-section-elements", "indent", "media-type", "compatible"),
}
_XHTML_1 = ("Strict", "Transitional", "Frameset")
_XHTML_IDENTIFIERS = {
    *(f"-//W3C//DTD XHTML 1.0 {kind}//EN" for kind in _XHTML_1),
    *(f"http://www.w3.org/TR/xhtml1/DTD/xhtml1-{kind.lower()}.dtd" for kind in _XHTML_1),
}
_HTML_4_FOLDERS = {
    "4.01": "http://www.w3.org/TR/1999/REC-html401-19991224",
    "4.0": "http://www.w3.org/TR/html4",
}
_HTML_4_KINDS = {
    "": (" Transitional", "loose"),
    "trans": (" Transitional", "loose"),
    "strict": ("", "strict"),
    "frame": (" Frameset", "frameset"),
}
# The public and system identifiers for each `version` of xsl:output.
_HTML_DOCTYPES = {
    "5": (None, None),
    "5.0": (None, None),
    "3.2": ("-//W3C//DTD HTML 3.2//EN", None),
    **{
        version + ending: (f"-//W3C//DTD HTML 4.01{kind}//EN", f"{folder}/{file}.dtd")
        for version, folder in _HTML_4_FOLDERS.items()
        for ending, (kind, file) in _HTML_4_KINDS.items()
    },
}
_OTHER_HTML_DOCTYPE = "-//W3C//DTD HTML 4.0 Transitional//EN", "http://www.w3.org/TR/REC-html40/loose.dtd"


def suits(parameters: Parameters) -> bool:
    """Whether libxslt knows all these parameters. It does not if they hold anything that XSLT 1.0 lacks."""
    is_old_method = parameters.get("method", "xml") in ("xml", "html", "text")
    return is_old_method and parameters.keys() <= _KNOWN_TO_LIBXSLT


class LibxsltSerializer(Recorder, Serializer):
    __slots__ = ("parameters",)

    def __init__(self, parameters: Parameters, final: bool = True) -> None:
        super().__init__(final)
        self.parameters = dict(parameters)

    def finish(self) -> str:
        return write_document(self.content, self.parameters, method_of(self.content, self.parameters))


def method_of(content: Content, parameters: Parameters) -> str:
    if "method" in parameters:
        return str(parameters["method"])
    for child in content:
        if isinstance(child, tuple):
            return "html" if child[0].name.lower() == "html" else "xml"
        if isinstance(child, str) and child.strip(" \t\r\n"):
            break
    return "xml"


def write_document(content: Content, parameters: Parameters, method: str) -> str:
    if not content:
        return ""
    text = text_of(content) if method == "text" else (_xml if method == "xml" else _html)(content, parameters)
    return within_charset(text, parameters)


def within_charset(text: str, parameters: Parameters) -> str:
    """libxml2 writes a reference for each character that the encoding lacks, wherever it stands."""
    if text.isascii():
        return text
    if parameters.get("encoding", "").upper() == "HTML":
        return with_html_entities(text)
    charset = _charset(parameters)
    return (
        text if charset.holds(text) else text.encode(charset.codec, "xmlcharrefreplace").decode(charset.codec)
    )


def _charset(parameters: Parameters) -> Charset:
    """libxml2 writes UTF-8 in place of an encoding that it does not know."""
    try:
        return charset_of(parameters)
    except DynamicError:
        return charset_of({})


def encode_as_libxslt(text: str, parameters: Parameters) -> bytes:
    if not suits(parameters):
        return encode(text, parameters)
    charset = _charset(parameters)
    if charset.marked and text:
        return ("\ufeff" + text).encode("utf_16_le")
    return encode(text, {"encoding": charset.name})


def doctype(name: str, public_id: str | None, system_id: str | None) -> str:
    given = [each for each in (public_id, system_id) if each is not None]
    keyword = ["PUBLIC"] if public_id is not None else ["SYSTEM"] if given else []
    quoted = [f"'{each}'" if '"' in each else f'"{each}"' for each in given]
    return f"<!DOCTYPE {' '.join([name, *keyword, *quoted])}>"


def is_xhtml(parameters: Parameters) -> bool:
    return not _XHTML_IDENTIFIERS.isdisjoint(
        (parameters.get("doctype-public"), parameters.get("doctype-system"))
    )


def _root_name(content: Content) -> str | None:
    for child in content:
        if isinstance(child, tuple):
            return child[0].lexical
        if type(child) is Written:
            return re.split(r"[\s/>]", child, maxsplit=1)[0][1:]
    return None


def _xml(content: Content, parameters: Parameters) -> str:
    public_id, system_id = parameters.get("doctype-public"), parameters.get("doctype-system")
    parts: list[str] = []
    write, writer = parts.append, None
    if not parameters.get("omit-xml-declaration"):
        encoding = f' encoding="{parameters["encoding"]}"' if "encoding" in parameters else ""
        standalone = {True: ' standalone="yes"', False: ' standalone="no"'}.get(
            parameters.get("standalone", 2), ""
        )
        write(f'<?xml version="{parameters.get("version", "1.0")}"{encoding}{standalone}?>\n')
    # Only indent="no" takes the line breaks from the top level.
    line_end = "\n" if parameters.get("indent", True) else ""
    if (public_id, system_id) != (None, None) and (name := _root_name(content)):
        write(doctype(name, public_id, system_id or "") + line_end)
    for number, child in enumerate(content, 1):
        if type(child) is Written:
            write(child)
            continue
        writer = writer or (XhtmlWriter if is_xhtml(parameters) else XmlWriter)(parameters, parts)
        writer.write([child], writer.top, 0 if parameters.get("indent") else None)
        if type(child) is CommentOrInstruction and not child.target and number < len(content):
            write(line_end)
    return "".join(parts) + line_end


def _html(content: Content, parameters: Parameters) -> str:
    identifiers = parameters.get("doctype-public"), parameters.get("doctype-system")
    named: tuple[str | None, str | None] | None = identifiers
    if identifiers == (None, None):
        named = (
            _HTML_DOCTYPES.get(parameters["version"], _OTHER_HTML_DOCTYPE)
            if "version" in parameters
            else None
        )
    elif identifiers == (None, "about:legacy-compat"):
        named = None, None
    parts = [doctype("html", *named) + "\n"] if named else []
    if len(content) == 1 and type(content[0]) is Written:
        parts.append(content[0])
    else:
        writer = HtmlWriter(parameters, parts)
        writer.write(content, writer.top, False)
    return "".join(parts) + "\n"
