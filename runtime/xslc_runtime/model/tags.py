"""An element's name as it is written, with its namespace nodes: all of a start tag but the attributes."""

from __future__ import annotations

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import XML_NAMESPACE

_MOST_VARIANTS = 64


def split_name(name: str) -> tuple[str, str]:
    """The namespace URI and local part of "{uri}local" or "local"."""
    if name[:1] != "{":
        return "", name
    uri, _, local = name[1:].rpartition("}")
    return uri, local


def join_name(uri: str, local: str) -> str:
    return f"{{{uri}}}{local}" if uri else local


class Tag:
    """Immutable, and hashed by identity, so that a receiver can keep what it prepares for one.

    Namespace fixup is done: `namespaces` binds the element's own prefix ("" to "" for a name in no
    namespace), and `attribute_prefixes` has a bound prefix for each attribute name in a namespace.
    """

    __slots__ = (
        "_variants",
        "attribute_prefixes",
        "inherit",
        "lexical",
        "local",
        "name",
        "namespaces",
        "prefix",
        "uri",
    )

    def __init__(
        self,
        name: str,
        prefix: str = "",
        namespaces: dict[str, str] | None = None,
        attribute_prefixes: dict[str, str] | None = None,
        inherit: bool = True,
    ) -> None:
        self.name = name
        self.uri, self.local = split_name(name)
        self.prefix = prefix
        self.lexical = f"{prefix}:{self.local}" if prefix else self.local
        if prefix == "xml" or (namespaces and namespaces.get(prefix) == self.uri):
            self.namespaces = namespaces or {}
        else:
            self.namespaces = {**(namespaces or {}), prefix: self.uri}
        self.attribute_prefixes = attribute_prefixes or {}
        # Whether the element's children inherit its namespaces.
        self.inherit = inherit
        self._variants: dict[tuple[str, str], Tag] = {}

    def bare(self) -> Tag:
        """The same name, with no namespace but its own."""
        if len(self.namespaces) <= 1 and not self.attribute_prefixes:
            return self
        if ("", "bare") not in self._variants:
            self._variants["", "bare"] = Tag(self.name, self.prefix, inherit=self.inherit)
        return self._variants["", "bare"]

    def within(self, outer: Tag) -> Tag:
        """This tag with the namespaces that it inherits from the whole tag of its parent."""
        if outer.namespaces.keys() <= self.namespaces.keys():
            return self
        inherited = {prefix: uri for prefix, uri in outer.namespaces.items() if uri}
        key = ("", repr(inherited))
        variant = self._variants.get(key)
        if variant is None:
            variant = Tag(self.name, self.prefix, inherited | self.namespaces, self.attribute_prefixes)
            if len(self._variants) < _MOST_VARIANTS:
                self._variants[key] = variant
        return variant

    def letting_through(self, above: dict[str, str]) -> dict[str, str]:
        """The ancestors' namespaces that reach the children: a prefix bound here stops them (XSLT 5.7.1)."""
        return {prefix: uri for prefix, uri in above.items() if prefix not in self.namespaces}

    def inheriting(self, inherit: bool) -> Tag:
        if inherit == self.inherit:
            return self
        if ("", "other") not in self._variants:
            other = Tag(self.name, self.prefix, self.namespaces, self.attribute_prefixes, inherit)
            self._variants["", "other"] = other
        return self._variants["", "other"]

    def uprooted(self) -> Tag:
        """For a copy, which takes the default namespace of its new parent where the original had none."""
        if not self.prefix or self.namespaces.get("") != "":
            return self
        if ("", "uprooted") not in self._variants:
            namespaces = {prefix: uri for prefix, uri in self.namespaces.items() if uri}
            self._variants["", "uprooted"] = Tag(self.name, self.prefix, namespaces, self.attribute_prefixes)
        return self._variants["", "uprooted"]

    def with_attribute(self, name: str, prefix: str) -> Tag:
        """This tag, ready for an attribute in a namespace; the prefix is kept unless it is taken."""
        variant = self._variants.get((name, prefix))
        if variant is None:
            uri = split_name(name)[0]
            chosen, namespaces = "xml", self.namespaces
            if uri != XML_NAMESPACE:
                chosen = _free_prefix(namespaces, prefix, uri)
                if chosen not in namespaces:
                    namespaces = {**namespaces, chosen: uri}
            prefixes = {**self.attribute_prefixes, name: chosen}
            variant = Tag(self.name, self.prefix, namespaces, prefixes, self.inherit)
            if len(self._variants) < _MOST_VARIANTS:
                self._variants[name, prefix] = variant
        return variant

    def with_namespace(self, prefix: str, uri: str, fixed: frozenset[str] | set[str]) -> Tag:
        """This tag with one more namespace node. A name whose prefix is not `fixed` gives way to it."""
        bound = self.namespaces.get(prefix)
        if bound == uri or prefix == "xml":
            return self
        namespaces = {**self.namespaces, prefix: uri}
        own, prefixes = self.prefix, self.attribute_prefixes
        if bound == "" and not self.uri:
            raise DynamicError("XTDE0440", f"<{self.lexical}> is in no namespace, so it can have no default")
        if bound:
            if prefix in fixed or (prefix != own and prefix not in prefixes.values()):
                raise DynamicError(
                    "XTDE0430", f"the prefix '{prefix}' is bound to both {bound} and {uri} on one element"
                )
            moved = _free_prefix(namespaces, prefix, bound)
            namespaces[moved] = bound
            own = moved if own == prefix else own
            prefixes = {name: moved if used == prefix else used for name, used in prefixes.items()}
        return Tag(self.name, own, namespaces, prefixes, self.inherit)


def _free_prefix(namespaces: dict[str, str], wanted: str, uri: str) -> str:
    if wanted and wanted not in ("xml", "xmlns") and namespaces.get(wanted, uri) == uri:
        return wanted
    for prefix, bound in namespaces.items():
        if prefix and bound == uri:
            return prefix
    stem = wanted + "_" if wanted and not wanted.startswith("xml") else "ns"
    number = 0
    while f"{stem}{number}" in namespaces:
        number += 1
    return f"{stem}{number}"
