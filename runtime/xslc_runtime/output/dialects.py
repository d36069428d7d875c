"""The rules of the xml, xhtml and html output methods, worked out once for each kind of element.

A Dialect is one method with its parameters. It turns a Tag in a Scope into Markup: ready strings and
flags, which are all that the serializer reads. Dialects hold nothing of a run, and are shared.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tags import Tag, split_name
from xslc_runtime.output import html_vocabulary as html
from xslc_runtime.output.characters import References, escape_attribute
from xslc_runtime.output.charsets import charset_of

# What was written last. From START up, indentation may follow. In the two SPACE states the last part
# written is whitespace, which indentation replaces.
TEXT, TIGHT_START, START, END, SPACE_AFTER_START, SPACE_AFTER_END = range(6)

_MOST_PREPARED = 10_000
_HTML5_NAMESPACES = (html.XHTML, html.SVG, html.MATHML)


class Scope:
    """All that an element's markup takes from its ancestors."""

    __slots__ = ("declared", "inherited", "ordinary", "prepared", "tight", "unescaped")

    def __init__(
        self, declared: dict[str, str], inherited: dict[str, str], tight: bool, unescaped: bool
    ) -> None:
        # The namespaces in force in the text written, and those that elements have in the data model.
        self.declared = declared
        self.inherited = inherited
        self.tight = tight
        self.unescaped = unescaped
        self.prepared: dict[Tag, Markup] = {}
        # Those of `prepared` that need no special care.
        self.ordinary: dict[Tag, Markup] = {}


class Markup:
    """How one kind of element is written."""

    __slots__ = (
        "after_end",
        "after_start",
        "block",
        "cdata",
        "children",
        "empty",
        "end",
        "html",
        "inner",
        "is_head",
        "names",
        "opening",
        "outer",
        "preserved",
        "roomy",
        "special",
        "start",
        "tag",
        "uri_attributes",
    )

    def __init__(self, tag: Tag, outer: Scope, inner: Scope, opening: str = "", end: str = "") -> None:
        self.tag = tag
        self.outer = outer
        self.inner = inner
        self.children = inner.ordinary
        # The start tag up to its attributes, the same with ">", and the end tag.
        self.opening = opening
        self.start = opening + ">"
        self.end = end
        # What follows the attributes if there is no content.
        self.empty = "/>"
        # How to write the attribute names that have been met, and that need no special care.
        self.names: dict[str, str] = {}
        self.uri_attributes: tuple[str, ...] = ()
        # Whether indentation may come before the start tag, and before the end tag.
        self.block = self.roomy = False
        self.after_start = TIGHT_START
        self.after_end = TEXT
        self.special = self.html = self.cdata = self.is_head = False
        # The same element with xml:space="preserve".
        self.preserved: Markup | None = None

    def make_special(self) -> Markup:
        """Send all that happens directly inside the element down the serializer's slow path."""
        self.special = True
        self.children = {}
        return self


def placeholder(scope: Scope | None = None) -> Markup:
    """Markup that writes nothing, for the places that are not inside an element."""
    scope = scope or Scope({}, {}, True, False)
    return Markup(Tag("document"), scope, scope)


class Dialect:
    """The xml output method, and the base of the others."""

    method = "xml"
    html5 = False
    indents_by_default = False

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self.parameters = parameters
        self.charset = charset_of(parameters)
        self.indent: bool = parameters.get("indent", self.indents_by_default)
        self.public_id: str = parameters.get("doctype-public") or ""
        self.system_id: str = parameters.get("doctype-system") or ""
        self.cdata_elements = parameters.get("cdata-section-elements", ())
        self.unindented = {self.comparable(name) for name in parameters.get("suppress-indentation", ())}
        self.substitutes = bool(
            parameters.get("use-character-maps") or parameters.get("normalization-form", "none") != "none"
        )
        # Whether elements and text are written just as lxml writes them.
        self.takes_markup = (
            self.method == "xml" and not self.cdata_elements and self.charset.name[:3].upper() == "UTF"
        )
        self.declaration = ""
        self.undeclare = self.one_root = False
        self.references = References(self.charset, self.settle_version())
        self._scopes: dict[object, Scope] = {}
        self._filled: list[Scope] = []
        top = Scope({}, {}, not self.indent, False)
        # The document node, before its first element and from then on.
        self.prolog = placeholder(top).make_special()
        self.document = self.prolog if self.one_root or self.substitutes else placeholder(top)

    def settle_version(self) -> str:
        """Check the parameters that depend on the version, and name the language."""
        parameters = self.parameters
        version = parameters.get("version", "1.0")
        if version not in ("1.0", "1.1"):
            raise DynamicError("SESU0013", f"XML version '{version}' is not supported; use 1.0 or 1.1")
        standalone = parameters.get("standalone", "omit")
        self.one_root = bool(self.system_id) or standalone != "omit"
        self.undeclare = parameters.get("undeclare-prefixes", False)
        if self.undeclare and version == "1.0":
            raise DynamicError("SEPM0010", "undeclare-prefixes needs XML version 1.1")
        if not parameters.get("omit-xml-declaration"):
            extra = "" if standalone == "omit" else f' standalone="{"yes" if standalone else "no"}"'
            self.declaration = f'<?xml version="{version}" encoding="{self.charset.name}"{extra}?>'
        elif standalone != "omit":
            raise DynamicError("SEPM0009", "standalone needs the XML declaration, which is omitted")
        elif self.system_id and version != "1.0":
            raise DynamicError("SEPM0009", "an XML 1.1 document needs the XML declaration, which is omitted")
        return f"XML {version}"

    def comparable(self, name: str) -> str:
        """An element name as it is compared with those in suppress-indentation."""
        return name

    def doctype(self, root: Tag, after_text: bool) -> str:
        return self.external_doctype(self.written_name(root)) if self.system_id else ""

    def external_doctype(self, name: str) -> str:
        words = [f'PUBLIC "{self.public_id}"' if self.public_id else "SYSTEM"]
        if self.system_id:
            words.append(f"'{self.system_id}'" if '"' in self.system_id else f'"{self.system_id}"')
        return f"<!DOCTYPE {name}\n  {' '.join(words)}>\n"

    def written_name(self, tag: Tag) -> str:
        return tag.local if self.html5 and tag.uri in _HTML5_NAMESPACES else tag.lexical

    def prepare(self, scope: Scope, tag: Tag) -> Markup:
        """Make the markup for a tag, and remember it."""
        if len(self._filled) > _MOST_PREPARED:
            filled, self._filled, self._scopes = self._filled, [], {}
            for stale in filled:
                stale.prepared.clear()
                stale.ordinary.clear()
        markup = scope.prepared[tag] = self.markup(scope, tag)
        if not markup.special:
            scope.ordinary[tag] = markup
        self._filled.append(scope)
        return markup

    def markup(self, scope: Scope, tag: Tag, preserve: bool = False) -> Markup:
        name = self.written_name(tag)
        self.charset.require(name, "the name of an element")
        namespaces = {**scope.inherited, **tag.namespaces}
        changes = self._declarations(scope, tag, namespaces)
        opening = "<" + name
        for prefix, uri in sorted(changes.items()):
            self.charset.require(prefix, "a namespace prefix")
            opening += f' xmlns{":" if prefix else ""}{prefix}="{escape_attribute(uri)}"'
        inner = self._scope(
            {**scope.declared, **changes},
            namespaces if tag.inherit else tag.letting_through(scope.inherited),
            scope.tight or preserve or self.is_formatted(tag) or self.comparable(tag.name) in self.unindented,
            scope.unescaped or self.is_unescaped(tag),
        )
        markup = Markup(tag, scope, inner, opening, f"</{name}>")
        if not scope.tight and self.is_block(tag):
            markup.block, markup.after_end = True, END
            if not inner.tight:
                markup.roomy, markup.after_start = True, START
        markup.cdata = tag.name in self.cdata_elements
        self.adjust(markup)
        if markup.cdata or markup.is_head or inner.unescaped or self.substitutes:
            markup.make_special()
        return markup

    def _declarations(self, scope: Scope, tag: Tag, namespaces: dict[str, str]) -> dict[str, str]:
        """The namespaces to declare on an element, with "" for those to undeclare."""
        wanted = dict.fromkeys(scope.declared, "") | namespaces
        if self.html5:
            # Prefix normalization (section 6).
            used = tag.attribute_prefixes.values()
            wanted = {
                prefix: uri
                for prefix, uri in wanted.items()
                if uri not in _HTML5_NAMESPACES or prefix in used
            }
            if tag.uri in _HTML5_NAMESPACES:
                wanted[""] = tag.uri
            elif tag.prefix and not wanted.get(""):
                wanted.pop("", None)
        return {
            prefix: uri
            for prefix, uri in wanted.items()
            if uri != scope.declared.get(prefix, "") and prefix != "xml"
            if uri or not prefix or self.undeclare
        }

    def _scope(
        self, declared: dict[str, str], inherited: dict[str, str], tight: bool, unescaped: bool
    ) -> Scope:
        key = (frozenset(declared.items()), frozenset(inherited.items()), tight, unescaped)
        return self._scopes.setdefault(key, Scope(declared, inherited, tight, unescaped))

    def is_block(self, tag: Tag) -> bool:
        return True

    def is_formatted(self, tag: Tag) -> bool:
        return False

    def is_unescaped(self, tag: Tag) -> bool:
        return False

    def adjust(self, markup: Markup) -> None:
        """Apply the method's own rules for the element."""


class XhtmlDialect(Dialect):
    method = "xhtml"
    indents_by_default = True

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self.requested = self.requested_version(parameters)
        if self.requested is not None:
            whole, _, fraction = self.requested.partition(".")
            if whole not in ("1", "2", "3", "4", "5") or not (fraction or "0").isdecimal():
                raise DynamicError("SESU0013", f"HTML version '{self.requested}' is not supported")
            self.html5 = whole == "5"
        else:
            self.html5 = self.method == "html" and not parameters.get("compatible")
        super().__init__(parameters)

    def requested_version(self, parameters: Mapping[str, Any]) -> str | None:
        return parameters.get("html-version")

    def is_html(self, tag: Tag) -> bool:
        return tag.uri == html.XHTML or (self.html5 and not tag.uri)

    def comparable(self, name: str) -> str:
        uri, local = split_name(name)
        return local.lower() if not uri or (self.html5 and uri == html.XHTML) else name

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

    def adjust(self, markup: Markup) -> None:
        markup.empty = ">" + markup.end
        if self.is_html(markup.tag):
            name = self.adjust_html(markup)
            if name in (html.VOID_IN_HTML5 if self.html5 else html.EMPTY_IN_HTML4):
                markup.empty = "/>" if self.html5 else " />"

    def adjust_html(self, markup: Markup) -> str:
        name = markup.tag.local.lower()
        markup.is_head = name == "head" and self.parameters.get("include-content-type", True)
        if self.parameters.get("escape-uri-attributes", True):
            markup.uri_attributes = html.URI_ATTRIBUTES.get(name, ())
        return name

    def content_type(self, head: Tag) -> tuple[Tag, dict[str, str]]:
        """The meta element that goes first in a head element."""
        content = f"{self.parameters.get('media-type', 'text/html')}; charset={self.charset.name}"
        return _meta_tag(head.uri, head.prefix), {"http-equiv": "Content-Type", "content": content}


@lru_cache(maxsize=16)
def _meta_tag(uri: str, prefix: str) -> Tag:
    return Tag(f"{{{uri}}}meta" if uri else "meta", prefix)


class HtmlDialect(XhtmlDialect):
    method = "html"

    def requested_version(self, parameters: Mapping[str, Any]) -> str | None:
        return parameters.get("html-version") or parameters.get("version")

    def settle_version(self) -> str:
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

    def adjust(self, markup: Markup) -> None:
        if self.is_html(markup.tag):
            name = self.adjust_html(markup)
            if name in html.EMPTY_IN_HTML4 or (self.html5 and name in html.VOID_IN_HTML5):
                markup.end = ""
            markup.html, markup.cdata, markup.empty = True, False, ">" + markup.end


_DIALECTS = {"xml": Dialect, "xhtml": XhtmlDialect, "html": HtmlDialect}


def find_dialect(parameters: Mapping[str, Any]) -> Dialect:
    if "use-character-maps" in parameters:
        # The map itself is the serializer's business, and cannot be hashed.
        parameters = {**parameters, "use-character-maps": bool(parameters["use-character-maps"])}
    return _dialect(tuple(parameters.items()))


@lru_cache(maxsize=32)
def _dialect(items: tuple[tuple[str, Any], ...]) -> Dialect:
    parameters = dict(items)
    return _DIALECTS[parameters["method"]](parameters)


def default_method(root: Tag, compatible: bool) -> str:
    """XSLT 26: the method for a result whose first element is `root`, with only whitespace before it."""
    if not root.uri:
        return "html" if root.local.lower() == "html" else "xml"
    return "xhtml" if root.uri == html.XHTML and root.local == "html" and not compatible else "xml"
