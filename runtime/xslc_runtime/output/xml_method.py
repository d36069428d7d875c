"""The rules of the xml output method (Serialization 5), which the xhtml and html methods build on.

A method object stands for one set of parameters, and is shared between runs and threads. It turns a Tag in a
Scope into an ElementFormat, which is all that the serializer reads for an element.
"""

from __future__ import annotations

from _weakref import ref
from collections.abc import Hashable
from typing import TYPE_CHECKING

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tags import Tag
from xslc_runtime.output.characters import References, escape_attribute
from xslc_runtime.output.charsets import charset_of
from xslc_runtime.output.element_formats import END, START, ElementFormat, FormatTable, Scope, placeholder

if TYPE_CHECKING:
    from xslc_runtime.output.parameters import Parameters

# A parameter for xslc.XSLT. Without it, namespace declarations are sorted by prefix, as in Saxon.
KEEP_NAMESPACE_ORDER = "keep-namespace-order"
# Indentation stops growing at this depth, or the output would be quadratic in the depth.
DEEPEST_INDENT = 100
# Equal scopes share their formats. With more namespaces, finding the equal one costs more than that saves.
_FEW_NAMESPACES = 64


class XmlMethod:
    name = "xml"
    indents_by_default = False

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.charset = charset_of(parameters)
        self.indent = parameters.get("indent", self.indents_by_default)
        step = " " * parameters.get("indent-spaces", 3)
        self.margins = ["\n" + step * depth for depth in range(DEEPEST_INDENT + 1)] if self.indent else []
        self.public_id = parameters.get("doctype-public") or ""
        self.system_id = parameters.get("doctype-system") or ""
        self.cdata_elements = parameters.get("cdata-section-elements", ())
        self.unindented = {self.comparable(name) for name in parameters.get("suppress-indentation", ())}
        maps, normalizes = (
            parameters.get("use-character-maps"),
            parameters.get("normalization-form", "none") != "none",
        )
        self.substitutes = bool(maps or normalizes)
        # With both, text that has been written could not be told from the strings of the map.
        self._holds_all_text = bool(maps and normalizes)
        # Whether elements and text are written just as lxml writes them.
        self.takes_markup = (
            self.name == "xml" and self.charset.universal and not (self.cdata_elements or self.substitutes)
        )
        self.declaration = ""
        self.undeclare = self.one_root = False
        self.references = References(self.charset, self.check_version())
        self.static_formats = FormatTable(static=True)
        self._lent: dict[ref[object], FormatTable] = {}
        top = Scope({}, {}, self.indent, False, True)
        # The document node, before its first element and from then on.
        self.prolog = placeholder(top).make_special()
        self.document = self.prolog if self.one_root or self.substitutes else placeholder(top)

    def check_version(self) -> str:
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
            self.declaration = f'<?xml version="{version}" encoding="{self.charset.xml_name}"{extra}?>'
        elif standalone != "omit":
            raise DynamicError("SEPM0009", "standalone needs the XML declaration, which is omitted")
        elif self.system_id and version != "1.0":
            raise DynamicError("SEPM0009", "an XML 1.1 document needs the XML declaration, which is omitted")
        return f"XML {version}"

    def doctype(self, root: Tag, after_text: bool) -> str:
        return self.external_doctype(self.written_name(root)) if self.system_id else ""

    def external_doctype(self, name: str) -> str:
        words = [f'PUBLIC "{self.public_id}"' if self.public_id else "SYSTEM"]
        if self.system_id:
            words.append(f"'{self.system_id}'" if '"' in self.system_id else f'"{self.system_id}"')
        return f"<!DOCTYPE {name}\n  {' '.join(words)}>\n"

    def open_table(self, serializer: object) -> FormatTable:
        """A table for the formats of tags from documents. If the run fails, it goes with the serializer."""
        table = FormatTable(static=False)
        self._lent[ref(serializer, lambda gone: self._lent.pop(gone).clear())] = table
        return table

    def close_table(self, serializer: object) -> None:
        self._lent.pop(ref(serializer)).clear()

    def format(self, scope: Scope, tag: Tag, table: FormatTable, preserve: bool = False) -> ElementFormat:
        """`preserve` is for an element with xml:space="preserve"."""
        name = self.written_name(tag)
        self.charset.require(name, "the name of an element")
        indents = scope.indents and not (
            preserve or self.is_formatted(tag) or self.comparable(tag.name) in self.unindented
        )
        unescaped = scope.unescaped or self.is_unescaped(tag)
        # Tags that share their namespaces also share this work, which is in proportion to their number.
        key = (scope, id(tag.namespaces), tag.inherit, indents, unescaped, self.prefix_key(tag))
        step = table.steps.get(key)
        if step is None:
            step = table.steps[key] = (*self._enter(scope, tag, indents, unescaped, table), tag.namespaces)
            table.bindings += len(scope.declared) + len(tag.namespaces)
        declarations, inner, _ = step
        made = ElementFormat(tag, scope, inner, f"<{name}{declarations}", f"</{name}>")
        if scope.indents and self.is_block(tag):
            made.indents_start, made.after_end = True, END
            if indents:
                made.indents_end, made.after_start = True, START
        made.cdata = tag.name in self.cdata_elements
        self.adjust(made)
        if made.cdata or made.is_head or unescaped or self._holds_all_text:
            made.make_special()
        return made

    def _enter(
        self, scope: Scope, tag: Tag, indents: bool, unescaped: bool, table: FormatTable
    ) -> tuple[str, Scope]:
        """The namespace declarations of an element, and the scope within it."""
        namespaces = scope.inherited | tag.namespaces
        # An empty URI undeclares its prefix.
        wanted = self.normalize_prefixes(tag, dict.fromkeys(scope.declared, "") | namespaces)
        changes = {
            prefix: uri
            for prefix, uri in wanted.items()
            if uri != scope.declared.get(prefix, "") and prefix != "xml"
            if uri or not prefix or self.undeclare
        }
        declarations = []
        for prefix, uri in (
            changes.items() if KEEP_NAMESPACE_ORDER in self.parameters else sorted(changes.items())
        ):
            self.charset.require(prefix, "a namespace prefix")
            declarations.append(f' xmlns{":" if prefix else ""}{prefix}="{escape_attribute(uri)}"')
        declared = scope.declared | changes if changes else scope.declared
        inherited = namespaces if tag.inherit else tag.letting_through(scope.inherited)
        if not changes and (inherited, indents, unescaped) == (
            scope.inherited,
            scope.indents,
            scope.unescaped,
        ):
            return "", scope
        inner = Scope(declared, inherited, indents, unescaped, table.static)
        if len(declared) <= _FEW_NAMESPACES:
            key = (frozenset(declared.items()), frozenset(inherited.items()), indents, unescaped)
            inner = self.static_formats.scopes.get(key) or table.scopes.setdefault(key, inner)
        return "".join(declarations), inner

    # The points on which the other methods differ.

    def written_name(self, tag: Tag) -> str:
        return tag.lexical

    def comparable(self, name: str) -> str:
        """An element name as it is compared with those in suppress-indentation."""
        return name

    def normalize_prefixes(self, tag: Tag, namespaces: dict[str, str]) -> dict[str, str]:
        return namespaces

    def prefix_key(self, tag: Tag) -> Hashable:
        """All of the tag, but for its namespaces, that `normalize_prefixes` reads."""
        return None

    def is_block(self, tag: Tag) -> bool:
        """Whether indentation may go around the element."""
        return True

    def is_formatted(self, tag: Tag) -> bool:
        """Whether whitespace within the element is significant."""
        return False

    def is_unescaped(self, tag: Tag) -> bool:
        return False

    def is_boolean_attribute(self, name: str) -> bool:
        """Whether an attribute of an HTML element is written without its value, where that is its name."""
        return False

    def adjust(self, made: ElementFormat) -> None:
        """Apply the method's own rules for the element."""
