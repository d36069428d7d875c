"""Start tags: the name of an element as it is written, with its namespace nodes but not its attributes."""

from __future__ import annotations

from _weakref import ref
from collections.abc import Hashable, Iterable
from functools import partial

from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.recurring import BINDING_SIZE, NAME_SIZE, is_to_be_kept
from xslc_runtime.model.values.atomic import XML_NAMESPACE

# Each attribute in a namespace makes a new Tag. Beyond so many, a TagDraft takes the rest in one step.
FEW_PREFIXED_ATTRIBUTES = 8
_MOST_KEPT_BINDINGS = 64


def split_name(name: str) -> tuple[str, str]:
    """The namespace URI and local part of "{uri}local" or "local"."""
    if name[:1] != "{":
        return "", name
    uri, _, local = name[1:].rpartition("}")
    return uri, local


def join_name(uri: str, local: str) -> str:
    return f"{{{uri}}}{local}" if uri else local


class TagCache(dict[Hashable, "ref[Tag]"]):
    """Finds a tag again for as long as a tree or a serializer uses it, and keeps nothing after that."""

    __slots__ = ()

    def find(self, key: Hashable) -> Tag | None:
        reference = self.get(key)
        return None if reference is None else reference()

    def add(self, key: Hashable, tag: Tag) -> Tag:
        # The callback is no Python code, since a time-out that was raised within it would be lost.
        self[key] = ref(tag, partial(self.pop, key))
        return tag


class Tag:
    """A start tag. It is immutable and hashed by identity, so a receiver can keep what it prepares for one.

    Namespace fixup is done: `namespaces` binds the element's own prefix ("" to "" for a name in no
    namespace), and `attribute_prefixes` has a bound prefix for each attribute name in a namespace. Tags may
    share these dicts, and a receiver may skip the comparison of two that are the same object.

    `inherit` tells whether the element's children inherit its namespaces. `static` tells that it outlasts
    the run anyway: all of it is written in the stylesheet, or it is kept because it recurs. Only such a tag
    may be remembered from one run to the next.
    """

    __slots__ = (
        "__weakref__",
        "_bare",
        "_origin",
        "_other_inherit",
        "_uprooted",
        "_variants",
        "attribute_prefixes",
        "inherit",
        "lexical",
        "local",
        "name",
        "namespaces",
        "prefix",
        "static",
        "uri",
    )

    def __init__(
        self,
        name: str,
        prefix: str = "",
        namespaces: dict[str, str] | None = None,
        attribute_prefixes: dict[str, str] | None = None,
        inherit: bool = True,
        static: bool = True,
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
        self.inherit = inherit
        self.static = static
        self._bare: Tag | None = None
        self._other_inherit: Tag | None = None
        self._uprooted: Tag | None = None
        self._variants: TagCache | None = None
        # What this one was made from. It must live as long, for this one to be found again.
        self._origin: object = None

    def _with(self, namespaces: dict[str, str], inherit: bool, static: bool) -> Tag:
        return Tag(self.name, self.prefix, namespaces, self.attribute_prefixes, inherit, static)

    def bare(self) -> Tag:
        """The same name, with no namespace but its own."""
        if len(self.namespaces) <= 1 and not self.attribute_prefixes:
            return self
        if self._bare is None:
            self._bare = Tag(self.name, self.prefix, inherit=self.inherit, static=self.static)
        return self._bare

    def inheriting(self, inherit: bool) -> Tag:
        if inherit == self.inherit:
            return self
        if self._other_inherit is None:
            self._other_inherit = self._with(self.namespaces, inherit, self.static)
        return self._other_inherit

    def uprooted(self) -> Tag:
        """For a copy, which takes the default namespace of its new parent where the original had none."""
        if not self.prefix or self.namespaces.get("") != "":
            return self
        if self._uprooted is None:
            self._uprooted = self._with(_bound(self.namespaces), True, self.static)
        return self._uprooted

    def placed(self, above: dict[str, str]) -> Placement:
        """What becomes of this tag in a tree, under a parent that passes these namespaces down."""
        whole = self
        if above is not self.namespaces and not above.keys() <= self.namespaces.keys():
            whole = (self._variants.find(id(above)) if self._variants else None) or self._within(above)
        if self.inherit:
            return whole.uprooted(), whole.namespaces
        is_blocked = not above.keys().isdisjoint(self.namespaces)
        return whole.inheriting(True).uprooted(), self.letting_through(above) if is_blocked else above

    def _within(self, above: dict[str, str]) -> Tag:
        namespaces = _bound(above) | self.namespaces
        if len(namespaces) == len(self.namespaces):
            return self
        variant = self._with(above if namespaces == above else namespaces, True, False)
        # Its id() is the key, so it must live as long as the entry.
        variant._origin = above
        return self._remember(id(above), variant)

    def _remember(self, key: Hashable, variant: Tag) -> Tag:
        if self._variants is None:
            self._variants = TagCache()
        return self._variants.add(key, variant)

    def bindings(self) -> dict[str, str]:
        """The namespaces, without the entries that only undeclare a prefix."""
        return self.namespaces if all(self.namespaces.values()) else _bound(self.namespaces)

    def without_namespaces(self, attribute_names: Iterable[str]) -> Tag:
        """For a copy with copy-namespaces="no" of an element that has these attributes."""
        tag, prefixes = self.bare().inheriting(False), self.attribute_prefixes
        if not prefixes:
            return tag
        return tag.with_attributes([(name, prefixes[name]) for name in attribute_names if name[0] == "{"])

    def letting_through(self, above: dict[str, str]) -> dict[str, str]:
        """The ancestors' namespaces that reach the children: a prefix bound here stops them (XSLT 5.7.1)."""
        return {prefix: uri for prefix, uri in above.items() if prefix not in self.namespaces}

    def with_attribute(self, name: str, prefix: str) -> Tag:
        """This tag, ready for an attribute in a namespace. The prefix is kept unless it is taken."""
        variant = self._variants.find((name, prefix)) if self._variants else None
        if variant is None:
            draft = TagDraft(self)
            draft.add_attribute(name, prefix)
            variant = draft.finish()
            # The entry for a static one stays, so there must not be one for each prefix that is refused.
            if variant is not self and (
                not variant.static or prefix in ("", variant.attribute_prefixes[name])
            ):
                self._remember((name, prefix), variant)
        return variant

    def with_attributes(self, names: Iterable[tuple[str, str]]) -> Tag:
        """`with_attribute` for each name and prefix, in linear time."""
        tag, draft = self, None
        for name, prefix in names:
            if len(tag.attribute_prefixes) < FEW_PREFIXED_ATTRIBUTES:
                tag = tag.with_attribute(name, prefix)
            else:
                draft = draft or TagDraft(tag)
                draft.add_attribute(name, prefix)
        return tag if draft is None else draft.finish()


# The start tag of a shallow copy of an element, and the namespaces that the element passes to its children.
Placement = tuple[Tag, dict[str, str]]


# The bytes that a serializer keeps for the namespaces within a tag.
_SCOPE_SIZE = 2000
_kept_tags: dict[Hashable, Tag] = {}


def kept_if_recurring(tag: Tag) -> Tag:
    """For a tag that has just been computed: an equal one that is static, if it is worth keeping."""
    if len(tag.namespaces) + len(tag.attribute_prefixes) > _MOST_KEPT_BINDINGS:
        return tag
    pairs = (*tag.namespaces.items(), *tag.attribute_prefixes.items())
    description = tag.name, tag.prefix, tag.inherit, pairs
    kept = _kept_tags.get(description)
    if kept is None:
        length = len(tag.name) + sum([len(first) + len(second) for first, second in pairs])
        if not is_to_be_kept(description, _SCOPE_SIZE + NAME_SIZE + BINDING_SIZE * len(pairs) + 4 * length):
            return tag
        kept = _kept_tags[description] = tag._with(tag.namespaces, tag.inherit, True)
    return kept


def _bound(namespaces: dict[str, str]) -> dict[str, str]:
    return {prefix: uri for prefix, uri in namespaces.items() if uri}


class TagDraft:
    """Does namespace fixup (XSLT 5.7.3) for a start tag that is still getting attributes and namespaces."""

    __slots__ = ("_explicit", "_namespaces", "_numbers", "_prefix", "_prefix_of", "_prefixes", "_tag")

    def __init__(self, tag: Tag) -> None:
        self._tag = tag
        self._prefix = tag.prefix
        # Each dict is the tag's own until it first changes.
        self._namespaces = tag.namespaces
        self._prefixes = tag.attribute_prefixes
        # The prefixes of the namespace nodes that were added. A name gives way to these.
        self._explicit: set[str] = set()
        # A prefix for each URI, made when a prefix must first be chosen.
        self._prefix_of: dict[str, str] | None = None
        # For each stem of a made-up prefix, the lowest number that may be free.
        self._numbers: dict[str, int] = {}

    def add_attribute(self, name: str, prefix: str) -> None:
        uri = split_name(name)[0]
        chosen = "xml" if uri == XML_NAMESPACE else self._choose_prefix(prefix, uri)
        if self._prefixes.get(name) != chosen:
            self._own_prefixes()[name] = chosen

    def add_namespace(self, prefix: str, uri: str) -> None:
        bound = self._namespaces.get(prefix)
        if bound != uri and prefix != "xml":
            if bound == "" and not self._tag.uri:
                message = f"<{self._tag.lexical}> is in no namespace, so it can have no default"
                raise DynamicError("XTDE0440", message)
            if bound:
                self._rebind(prefix, bound, uri)
            else:
                self._bind(prefix, uri)
        self._explicit.add(prefix)

    def finish(self) -> Tag:
        tag = self._tag
        if self._namespaces is tag.namespaces and self._prefixes is tag.attribute_prefixes:
            return tag
        made = Tag(tag.name, self._prefix, self._namespaces, self._prefixes, tag.inherit, static=False)
        made._origin = tag
        return kept_if_recurring(made)

    def _rebind(self, prefix: str, old: str, new: str) -> None:
        """Move the names that have this prefix to another, so that it is free for a namespace node."""
        names = [name for name, used in self._prefixes.items() if used == prefix]
        if prefix in self._explicit or (prefix != self._prefix and not names):
            raise DynamicError(
                "XTDE0430", f"the prefix '{prefix}' is bound to both {old} and {new} on one element"
            )
        self._prefix_of = None
        self._bind(prefix, new)
        moved = self._choose_prefix(prefix, old)
        self._own_prefixes().update(dict.fromkeys(names, moved))
        if self._prefix == prefix:
            self._prefix = moved

    def _choose_prefix(self, wanted: str, uri: str) -> str:
        """A prefix that is then bound to the URI: the wanted one, else one in scope, else a new one."""
        namespaces = self._namespaces
        if wanted and wanted not in ("xml", "xmlns") and namespaces.get(wanted, uri) == uri:
            chosen = wanted
        else:
            if self._prefix_of is None:
                self._prefix_of = {bound: each for each, bound in reversed(namespaces.items()) if each}
            chosen = self._prefix_of.get(uri) or self._new_prefix(wanted)
        if chosen not in namespaces:
            self._bind(chosen, uri)
        return chosen

    def _new_prefix(self, wanted: str) -> str:
        stem = wanted + "_" if wanted and not wanted.startswith("xml") else "ns"
        number = self._numbers.get(stem, int(current_compatibility() == LIBXSLT))
        while f"{stem}{number}" in self._namespaces:
            number += 1
        self._numbers[stem] = number
        return f"{stem}{number}"

    def _bind(self, prefix: str, uri: str) -> None:
        if self._namespaces is self._tag.namespaces:
            self._namespaces = dict(self._namespaces)
        self._namespaces[prefix] = uri
        if self._prefix_of is not None and prefix:
            self._prefix_of.setdefault(uri, prefix)

    def _own_prefixes(self) -> dict[str, str]:
        if self._prefixes is self._tag.attribute_prefixes:
            self._prefixes = dict(self._prefixes)
        return self._prefixes
