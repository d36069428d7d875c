"""How each kind of element is written, worked out once and kept in tables that the serializer reads."""

from __future__ import annotations

from collections.abc import Hashable

from xslc_runtime.model.tags import Tag

# What was written last. From START up, indentation may follow. In the two SPACE states the last part
# written is whitespace, which indentation replaces.
TEXT, UNINDENTED_START, START, END, SPACE_AFTER_START, SPACE_AFTER_END = range(6)

# A table that is larger is emptied, so that memory stays bounded while a document brings new names.
_MOST_FORMATS = 10_000
_MOST_BINDINGS = 100_000


class Scope:
    """All that the writing of an element takes from its ancestors, and the formats made for that place."""

    __slots__ = ("declared", "formats", "indents", "inherited", "ordinary", "static", "unescaped")

    def __init__(
        self,
        declared: dict[str, str],
        inherited: dict[str, str],
        indents: bool,
        unescaped: bool,
        static: bool,
    ) -> None:
        # The namespaces in force in the text written, and those that elements have in the data model.
        self.declared = declared
        self.inherited = inherited
        self.indents = indents
        # Whether it is within an HTML script or style element.
        self.unescaped = unescaped
        # Whether its namespaces all come from static tags.
        self.static = static
        self.formats: dict[Tag, ElementFormat] = {}
        # Those of `formats` that are not special.
        self.ordinary: dict[Tag, ElementFormat] = {}


class ElementFormat:
    """How one tag is written in one scope, as ready strings and flags."""

    __slots__ = (
        "_as_special",
        "after_end",
        "after_start",
        "cdata",
        "children",
        "empty",
        "end",
        "html",
        "indents_end",
        "indents_start",
        "inner",
        "is_head",
        "opening",
        "outer",
        "prefixed_names",
        "preserved",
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
        # How the names of the tag's attributes in a namespace are written, once they have been met.
        self.prefixed_names: dict[str, str] = {}
        self.uri_attributes: tuple[str, ...] = ()
        # Whether indentation may come before the start tag, and before the end tag.
        self.indents_start = self.indents_end = False
        self.after_start = UNINDENTED_START
        self.after_end = TEXT
        self.special = self.html = self.cdata = self.is_head = False
        # The same element with xml:space="preserve".
        self.preserved: ElementFormat | None = None
        self._as_special: ElementFormat | None = None

    def make_special(self) -> ElementFormat:
        """Send all that happens directly inside the element down the serializer's slow path."""
        self.special = True
        self.children = {}
        return self

    def as_special(self) -> ElementFormat:
        """A copy that is special, for the rest of one element's content."""
        if self._as_special is None:
            twin = ElementFormat(self.tag, self.outer, self.inner)
            for name in self.__slots__:
                setattr(twin, name, getattr(self, name))
            self._as_special = twin.make_special()
        return self._as_special


_NO_TAG = Tag("document")


def placeholder(scope: Scope | None = None) -> ElementFormat:
    """A format that writes nothing, for the places that are not inside an element."""
    scope = scope or Scope({}, {}, False, False, True)
    return ElementFormat(_NO_TAG, scope, scope)


class FormatTable:
    """Owns some formats and scopes, and can take them out of the scopes where they are looked up.

    An output method has one for what comes from the stylesheet, which lasts. Each serializer has one for what
    comes from documents, which is cleared when it ends.
    """

    __slots__ = ("_entries", "bindings", "scopes", "steps", "static")

    def __init__(self, static: bool) -> None:
        self.static = static
        self.scopes: dict[Hashable, Scope] = {}
        # For a scope and a tag's namespaces: the declarations, the scope within, and the dict itself, whose
        # id() is in the key.
        self.steps: dict[Hashable, tuple[str, Scope, dict[str, str]]] = {}
        # How many namespaces the steps hold in all.
        self.bindings = 0
        self._entries: list[tuple[Scope, Tag]] = []

    def add(self, made: ElementFormat) -> None:
        if len(self._entries) > _MOST_FORMATS or self.bindings > _MOST_BINDINGS:
            self.clear()
        scope, tag = made.outer, made.tag
        self._entries.append((scope, tag))
        scope.formats[tag] = made
        if not made.special:
            scope.ordinary[tag] = made

    def clear(self) -> None:
        entries, self._entries, self.scopes, self.steps = self._entries, [], {}, {}
        self.bindings = 0
        for scope, tag in entries:
            scope.formats.pop(tag, None)
            scope.ordinary.pop(tag, None)
            if not scope.formats:
                # An emptied dict keeps its size until it is cleared.
                scope.formats.clear()
                scope.ordinary.clear()
