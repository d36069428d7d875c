"""Reads two things for which lxml has no interface: the text of a strparam, and a resolver's answer."""

from __future__ import annotations

import ctypes
import gc
import os
import sys
from typing import TYPE_CHECKING, Protocol, cast

from lxml import etree

from xslc.migration.running import StringParameter
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.uris import uri_to_path

if TYPE_CHECKING:
    from lxml.etree._docloader import _InputDocument


class _Resolvers(Protocol):
    """A parser's `resolvers`, whose one useful method lxml's stubs leave out."""

    def resolve(self, url: str | None, public_id: str | None, context: object) -> _InputDocument | None: ...


def parameter_value(value: object) -> object:
    """Turn the forms of a parameter that only lxml has into an expression or a StringParameter."""
    if isinstance(value, etree.XPath):
        return value.path
    if isinstance(value, bytes):
        return value.decode()
    if type(value).__name__ == "_XSLTQuotedStringParam":
        return StringParameter(_strparam_text(value))
    return value


def _strparam_text(value: object) -> str:
    """lxml's strparam object has no attribute for its text, so the one pointer that it holds is read."""
    header = object.__basicsize__
    if sys.implementation.name == "cpython" and type(value).__basicsize__ == header + ctypes.sizeof(
        ctypes.c_void_p
    ):
        text = ctypes.py_object.from_address(id(value) + header).value
        if isinstance(text, bytes):
            return text.decode()
    raise DynamicError("XSLC0001", "this lxml's strparam cannot be read; use xslc.XSLT.strparam")


class ParserResolver:
    """A resolver for xslc that asks those of an lxml parser. Their answers can only be read by parsing."""

    def __init__(self, parser: etree.XMLParser | etree.HTMLParser, relative: bool) -> None:
        """As in lxml, resolvers are given a file's path, which is `relative` if the stylesheet's was."""
        self._resolvers = cast(_Resolvers, parser.resolvers)
        self._relative = relative

    def __call__(self, uri: str) -> etree._ElementTree | None:
        if not uri:
            # This is document("") in a stylesheet that has no URL, which lxml answers itself.
            return None
        url = uri_to_path(uri) if uri.startswith("file:") else None
        url = uri if url is None else os.path.relpath(url) if self._relative else url
        answer = self._resolvers.resolve(url, None, None)
        if answer is None:
            return None
        parser = etree.XMLParser(attribute_defaults=True, resolve_entities=True, no_network=True)
        parser.resolvers.add(_FirstAnswer(answer, self._resolvers))
        tree = etree.parse(url, parser)
        # An answer's file name or base URL is the one field that it shows to the garbage collector.
        for location in gc.get_referents(answer)[:1]:
            if isinstance(location, bytes):
                tree.docinfo.URL = os.fsdecode(location)
        return tree


class _FirstAnswer(etree.Resolver):
    """Gives the parser an answer that is already at hand, and asks the resolvers for any DTD or entity."""

    def __init__(self, answer: _InputDocument, resolvers: _Resolvers) -> None:
        super().__init__()
        self._answers = [answer]
        self._resolvers = resolvers

    def resolve(self, url: str | None, public_id: str | None, context: object, /) -> _InputDocument | None:
        return self._answers.pop() if self._answers else self._resolvers.resolve(url, public_id, context)
