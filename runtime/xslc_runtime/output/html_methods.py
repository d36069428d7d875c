"""The rules of the xhtml and html output methods (Serialization 6 and 7), where they differ from xml."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.receiver import Attributes
from xslc_runtime.model.tags import Tag, join_name, split_name
from xslc_runtime.model.values.atomic import WHITESPACE
from xslc_runtime.output import html_vocabulary as html
from xslc_runtime.output.element_formats import ElementFormat
from xslc_runtime.output.xml_method import XmlMethod

if TYPE_CHECKING:
    from xslc_runtime.output.parameters import Parameters

_HTML5_NAMESPACES = (html.XHTML, html.SVG, html.MATHML)
_META_TAGS = {uri: Tag(join_name(uri, "meta")) for uri in ("", html.XHTML)}


class XhtmlMethod(XmlMethod):
    name = "xhtml"
    indents_by_default = True

    def __init__(self, parameters: Parameters) -> None:
        self.requested = self.requested_version(parameters)
        if self.requested is not None:
            whole, _, fraction = self.requested.partition(".")
            if whole not in ("1", "2", "3", "4", "5") or not (fraction or "0").isdecimal():
                raise DynamicError("SESU0013", f"HTML version '{self.requested}' is not supported")
            self.html5 = whole == "5"
        else:
            self.html5 = self.name == "html" and not parameters.get("compatible")
        super().__init__(parameters)

    def requested_version(self, parameters: Parameters) -> str | None:
        return parameters.get("html-version")

    def is_html(self, tag: Tag) -> bool:
        return tag.uri == html.XHTML or (self.html5 and not tag.uri)

    def written_name(self, tag: Tag) -> str:
        return tag.local if self.html5 and tag.uri in _HTML5_NAMESPACES else tag.lexical

    def comparable(self, name: str) -> str:
        uri, local = split_name(name)
        return local.lower() if not uri or (self.html5 and uri == html.XHTML) else name

    def normalize_prefixes(self, tag: Tag, namespaces: dict[str, str]) -> dict[str, str]:
        """An HTML5 parser knows the elements of XHTML, SVG and MathML only without a prefix (section 6)."""
        if not self.html5:
            return namespaces
        used = set(tag.attribute_prefixes.values())
        kept = {each: uri for each, uri in namespaces.items() if uri not in _HTML5_NAMESPACES or each in used}
        if tag.uri in _HTML5_NAMESPACES:
            kept[""] = tag.uri
        elif tag.prefix and not kept.get(""):
            kept.pop("", None)
        return kept

    def prefix_key(self, tag: Tag) -> Hashable:
        return self.html5 and (tag.prefix, frozenset(tag.attribute_prefixes.values()))

    def needs_short_doctype(self, root: Tag, after_text: bool) -> bool:
        return self.html5 and not after_text and self.is_html(root) and root.local.lower() == "html"

    def doctype(self, root: Tag, after_text: bool) -> str:
        if not self.system_id and self.needs_short_doctype(root, after_text):
            return f"<!DOCTYPE {root.local}>"
        return super().doctype(root, after_text)

    # Indentation errs on the safe side: it takes both spellings of HTML for HTML, whatever the version.
    def is_block(self, tag: Tag) -> bool:
        if tag.uri in ("", html.XHTML):
            return tag.local.lower() in html.BLOCKS
        return tag.uri not in _HTML5_NAMESPACES

    def is_formatted(self, tag: Tag) -> bool:
        if tag.uri in ("", html.XHTML):
            return tag.local.lower() in html.FORMATTED or tag.local.lower() in ("svg", "math")
        return tag.uri in _HTML5_NAMESPACES

    def adjust(self, made: ElementFormat) -> None:
        made.empty = ">" + made.end
        if self.is_html(made.tag):
            name = self.adjust_html(made)
            if name in (html.VOID_IN_HTML5 if self.html5 else html.EMPTY_IN_HTML4):
                made.empty = "/>" if self.html5 else " />"

    def adjust_html(self, made: ElementFormat) -> str:
        """Apply the rules that both methods have for an HTML element, and return its name in lower case."""
        name = made.tag.local.lower()
        made.is_head = name == "head" and self.parameters.get("include-content-type", True)
        if self.parameters.get("escape-uri-attributes", True):
            made.uri_attributes = html.URI_ATTRIBUTES.get(name, ())
        return name

    def charset_declaration(self, head: Tag) -> tuple[Tag, Attributes]:
        """The meta element that goes first in a head. As in Saxon, it is short if version 5 was asked for."""
        tag = _META_TAGS[head.uri]
        if head.prefix:
            tag = Tag(tag.name, head.prefix, static=False)
        if self.html5 and self.requested is not None:
            return tag, {"charset": self.charset.name}
        content = f"{self.parameters.get('media-type', 'text/html')}; charset={self.charset.name}"
        return tag, {"http-equiv": "Content-Type", "content": content}

    def declares_charset(self, head: Tag, child: Tag, attributes: Attributes) -> bool:
        """Whether a child of a head gives way to `charset_declaration`, since a page may have only one."""
        if child.local.lower() != "meta" or child.uri not in ("", head.uri):
            return False
        values = {name.lower(): value for name, value in attributes.items()}
        return "charset" in values or values.get("http-equiv", "").strip(WHITESPACE).lower() == "content-type"


class HtmlMethod(XhtmlMethod):
    name = "html"

    def requested_version(self, parameters: Parameters) -> str | None:
        return parameters.get("html-version") or parameters.get("version")

    def check_version(self) -> str:
        # XSLT 1.0 knows no error for control characters, so it is raised only if HTML 4 was asked for.
        return "HTML" if self.html5 or self.requested is None else "HTML 4"

    def is_html(self, tag: Tag) -> bool:
        return not tag.uri or (self.html5 and tag.uri == html.XHTML)

    def doctype(self, root: Tag, after_text: bool) -> str:
        if self.system_id or self.public_id:
            return self.external_doctype("HTML" if root.local == "HTML" else "html")
        return "<!DOCTYPE html>" if self.needs_short_doctype(root, after_text) else ""

    def is_unescaped(self, tag: Tag) -> bool:
        return self.is_html(tag) and tag.local.lower() in html.UNESCAPED

    def is_boolean_attribute(self, name: str) -> bool:
        return name.lower() in html.BOOLEAN_ATTRIBUTES

    def adjust(self, made: ElementFormat) -> None:
        if self.is_html(made.tag):
            name = self.adjust_html(made)
            if name in html.EMPTY_IN_HTML4 or (self.html5 and name in html.VOID_IN_HTML5):
                made.end = ""
            made.html, made.cdata, made.empty = True, False, ">" + made.end


def default_method(root: Tag, compatible: bool) -> str:
    """XSLT 26: the method for a result whose first element is `root`, with only whitespace before it."""
    if not root.uri:
        return "html" if root.local.lower() == "html" else "xml"
    return "xhtml" if root.uri == html.XHTML and root.local == "html" and not compatible else "xml"
