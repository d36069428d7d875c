"""The namespaces of source elements, which lxml can tell only by listing all that are in scope."""

from __future__ import annotations

from itertools import islice

from lxml import etree

from xslc_runtime.model.tags import Tag, split_name
from xslc_runtime.model.values.atomic import XML_NAMESPACE

# With more in scope, it is cheaper to find the nearest declaration than to have lxml list them.
_FEW_NAMESPACES = 32
# So it is below this depth, which is checked only now and then.
_SHALLOW, _LISTINGS_PER_CHECK = 24, 64
# What is remembered is dropped at these sizes, so that memory stays bounded while a stream goes on.
_MOST_BINDINGS = 100_000
_MOST_ELEMENTS = 4096

_Declarations = tuple[tuple[str | None, str], ...]


class NamespaceScope:
    """One set of in-scope namespaces, which all the tags that have it share."""

    __slots__ = ("_prefixes", "_tags", "_without_default", "bindings")

    def __init__(self, bindings: dict[str, str]) -> None:
        self.bindings = bindings
        self._without_default: dict[str, str] | None = None
        self._prefixes: dict[str, str | None] | None = None
        self._tags: dict[tuple[object, str | None], Tag] = {}

    def tag_of(self, source: etree._Element) -> Tag:
        name, prefix = key = str(source.tag), source.prefix
        tag = self._tags.get(key)
        if tag is None:
            bindings = self.bindings
            if name[0] != "{":
                bindings = self._without_default = self._without_default or bindings | {"": ""}
            tag = self._tags[key] = Tag(name, prefix or "", bindings, static=False)
        return tag

    def only_prefix(self, uri: str) -> str | None:
        """The prefix for a namespace, or None if it has several."""
        if self._prefixes is None:
            self._prefixes = {XML_NAMESPACE: "xml"}
            for prefix, bound in self.bindings.items():
                if prefix and prefix != "xml":
                    self._prefixes[bound] = None if bound in self._prefixes else prefix
        return self._prefixes.get(uri)


class SourceNamespaces:
    """Finds the scopes of the elements of one document."""

    __slots__ = (
        "_by_bindings",
        "_by_element",
        "_has_many",
        "_listings",
        "_size",
        "_written_prefixes",
        "common",
    )

    def __init__(self) -> None:
        self._by_bindings: dict[tuple[NamespaceScope | None, _Declarations], NamespaceScope] = {}
        self._size = self._listings = 0
        self._has_many = False
        self._by_element: dict[etree._Element, NamespaceScope] = {}
        self._written_prefixes: dict[etree._Element, dict[str, str]] = {}
        # The scope of all elements, once they are known to have the same.
        self.common: NamespaceScope | None = None

    def scope_of(self, source: etree._Element) -> NamespaceScope:
        if self._size > _MOST_BINDINGS or len(self._by_element) > _MOST_ELEMENTS:
            self._by_bindings, self._size = {}, 0
            # The ancestors stay, or each would be looked at again.
            known = self._by_element
            self._by_element = {each: known[each] for each in source.iterancestors() if each in known}
        if not self._has_many:
            self._listings += 1
            # lxml also goes over each declaration that an inner one hides, and a deep element may have many.
            if self._listings % _LISTINGS_PER_CHECK == 0:
                self._has_many = any(True for _ in islice(source.iterancestors(), _SHALLOW, None))
            return self._scope(None, tuple(source.nsmap.items()))
        known = self._by_element
        path: list[etree._Element] = []
        above: etree._Element | None = source
        while above is not None and above not in known:
            path.append(above)
            above = above.getparent()
        scope = self._scope(None, ()) if above is None else known[above]
        for element in reversed(path):
            if declared := own_declarations(element):
                scope = self._scope(scope, declared)
            known[element] = scope
        return scope

    def _scope(self, outer: NamespaceScope | None, declared: _Declarations) -> NamespaceScope:
        scope = self._by_bindings.get((outer, declared))
        if scope is None:
            bindings = {prefix or "": uri for prefix, uri in declared}
            if outer is not None:
                # The inner declarations come first, as lxml lists them.
                bindings = bindings | outer.bindings | bindings
            self._has_many |= len(bindings) > _FEW_NAMESPACES
            self._size += len(bindings)
            scope = self._by_bindings[outer, declared] = NamespaceScope(bindings)
        return scope

    def prefix_of_attribute(self, source: etree._Element, name: str) -> str:
        uri = split_name(name)[0]
        if uri == XML_NAMESPACE:
            return "xml"
        prefix = self.scope_of(source).only_prefix(uri)
        if prefix is not None:
            return prefix
        if source not in self._written_prefixes:
            if len(self._written_prefixes) > _FEW_NAMESPACES:
                self._written_prefixes.clear()
            self._written_prefixes[source] = _written_prefixes(source)
        return self._written_prefixes[source][name]


def own_declarations(source: etree._Element) -> _Declarations:
    """The namespaces that an element itself declares."""
    declared = []
    for _, subject in etree.iterwalk(source, events=("start-ns", "start")):
        if not isinstance(subject, tuple):
            break
        declared.append(subject)
    return tuple(declared)


def _written_prefixes(source: etree._Element) -> dict[str, str]:
    """lxml does not tell which of several prefixes an attribute has, but libxml2's name() does."""
    prefixes = {}

    def note(context: object, uri: str, name: str) -> bool:
        prefix, _, local = name.rpartition(":")
        prefixes[f"{{{uri}}}{local}"] = prefix
        return False

    source.xpath("@*[note(namespace-uri(), name())]", extensions={(None, "note"): note})
    return prefixes
