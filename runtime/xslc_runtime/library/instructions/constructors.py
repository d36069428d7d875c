"""What the node constructors do at run time: computed names, simple content, and xsl:copy (XSLT 11)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from xslc_runtime.library.declarations import function
from xslc_runtime.model.builders import SequenceBuilder
from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tags import Tag, TagCache, join_name, kept_if_recurring
from xslc_runtime.model.tree.linked import Text
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import WHITESPACE, XML_NAMESPACE, XMLNS_NAMESPACE, Seq, is_ncname
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.conversion import atomize
from xslc_runtime.rules.context import typed_nodes_exist
from xslc_runtime.rules.modes import NO_PARAMS

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.modes import Mode, Params
    from xslc_runtime.rules.run import Run

# For a name that is no QName, an undeclared prefix, and a reserved namespace.
_CODES = {"element": ("XTDE0820", "XTDE0830", "XTDE0835"), "attribute": ("XTDE0850", "XTDE0860", "XTDE0865")}
# A computed name may come from a document, so its tag is kept only while it is in use.
_COMPUTED_TAGS = TagCache()


@function("xslc:simple-content($items as item()*, $separator as xs:string) as xs:string")
def simple_content(items: Seq, separator: str) -> str:
    """XSLT 5.7.2: adjacent text nodes merge, and the separator goes between all else."""
    if len(items) == 1:
        only = items[0]
        if type(only) is str:
            return only
        if isinstance(only, Node) and not typed_nodes_exist():
            return only.string()
    parts: list[str] = []
    after_text = False
    for item in items:
        if not isinstance(item, Node) or item.kind != "text":
            parts += [to_string(value) for value in atomize((item,))]
            after_text = False
        elif text := item.string():
            if after_text:
                parts[-1] += text
            else:
                parts.append(text)
            after_text = True
    return separator.join(parts)


class _ContentBuilder(SequenceBuilder):
    """For simple content. It makes no nodes for the text that comes before any other item."""

    __slots__ = ("leading",)

    leading: list[str]

    def text(self, text: str) -> None:
        if self.result or self.pending is not None:
            super().text(text)
        else:
            self.leading.append(text)


def applied_text(mode: Mode, item: Any, run: Run, params: Params, tunnel: Params, separator: str) -> str:
    """The simple content that applying templates to one item makes."""
    out = _ContentBuilder()
    out.leading = []
    mode.apply_to_one(item, out, run, params, tunnel)
    text = "".join(out.leading)
    return simple_content([Text(text, None, 0), *out.result], separator) if out.result else text


def kept_text(mode: Mode, item: Any, run: Run) -> str:
    """The same with no separator, for a mode whose text depends only on the item. The latest is kept."""
    latest: tuple[Any, str] | None = run.memo.get(mode)
    if latest is None or latest[0] is not item:
        latest = run.memo[mode] = item, applied_text(mode, item, run, NO_PARAMS, NO_PARAMS, "")
    return latest[1]


def _resolved(kind: str, name: str, namespace: str | None, static: StaticContext) -> tuple[str, str]:
    """The expanded name and the prefix."""
    bad_name, bad_prefix, bad_namespace = _CODES[kind]
    prefix, colon, local = name.strip(WHITESPACE).rpartition(":")
    if not is_ncname(local) or (colon and not is_ncname(prefix)):
        raise DynamicError(bad_name, f'"{name}" is not a valid name for an {kind}')
    if kind == "attribute" and local == "xmlns" and not prefix and not namespace:
        raise DynamicError("XTDE0855", "an attribute cannot be named xmlns")
    if namespace is None:
        unprefixed = static.namespaces.get("", "") if kind == "element" else ""
        namespace = (
            XML_NAMESPACE if prefix == "xml" else static.namespaces.get(prefix) if prefix else unprefixed
        )
        if namespace is None:
            raise DynamicError(bad_prefix, f'the prefix of the name "{name}" is not declared')
    if namespace == XMLNS_NAMESPACE:
        raise DynamicError(bad_namespace, f"an {kind} cannot be in the namespace {namespace}")
    if namespace == XML_NAMESPACE:
        prefix = "xml"
    elif not namespace or prefix in ("xml", "xmlns"):
        prefix = ""
    return join_name(namespace, local), prefix


def element_tag(name: str, namespace: str | None, static: StaticContext) -> Tag:
    uri = static.namespaces.get(name.strip(WHITESPACE).rpartition(":")[0]) if namespace is None else namespace
    key = name, uri
    tag = _COMPUTED_TAGS.find(key)
    if tag is None:
        tag = Tag(*_resolved("element", name, namespace, static), static=False)
        # The entry for a kept tag stays, so there must not be one for each way of spelling its name.
        tag = _COMPUTED_TAGS.add(key, kept_if_recurring(tag) if tag.lexical == name else tag)
    return tag


def add_attribute(out: Receiver, name: str, namespace: str | None, static: StaticContext, value: str) -> None:
    if not namespace and is_ncname(name) and name != "xmlns":
        return out.attribute(name[:], value)
    expanded, prefix = _resolved("attribute", name, namespace, static)
    if namespace and not prefix and current_compatibility() == LIBXSLT:
        prefix = "ns_1"
    out.attribute(expanded, value, prefix)


def comment_text(text: str) -> str:
    while "--" in text:
        text = text.replace("--", "- -")
    return text + " " if text.endswith("-") else text


def add_instruction(out: Receiver, name: str, text: str) -> None:
    target = name.strip(WHITESPACE)
    # Stylesheets for libxslt write an XML declaration in this way.
    as_libxslt = current_compatibility() == LIBXSLT
    if not is_ncname(target) or (target.lower() == "xml" and not as_libxslt):
        raise DynamicError("XTDE0890", f'"{name}" is not a valid name for a processing instruction')
    out.processing_instruction(target, (text if as_libxslt else text.lstrip(WHITESPACE)).replace("?>", "? >"))


def add_namespace(out: Receiver, name: str, uri: str) -> None:
    prefix = name.strip(WHITESPACE)
    if prefix == "xmlns" or (prefix and not is_ncname(prefix)):
        raise DynamicError("XTDE0920", f'"{name}" is not a valid namespace prefix')
    if not uri:
        raise DynamicError("XTDE0930", "a namespace node cannot have an empty URI")
    if (prefix == "xml") != (uri == XML_NAMESPACE):
        raise DynamicError("XTDE0925", f"the prefix xml and the namespace {XML_NAMESPACE} go only together")
    if uri == XMLNS_NAMESPACE:
        raise DynamicError("XTDE0905", f'"{uri}" cannot be a namespace URI')
    out.namespace(prefix, uri)


def declared_tag(element: Node) -> Tag:
    """What libxslt's xsl:copy copies: of an element's namespaces, those that it declares or is named in."""
    tag = element.start_tag()
    if len(tag.namespaces) == 1 or (parent := element.parent) is None or parent.kind != "element":
        return tag
    inherited = parent.start_tag().namespaces
    if inherited is tag.namespaces:
        return tag.bare()
    own = {prefix: uri for prefix, uri in tag.namespaces.items() if uri and inherited.get(prefix) != uri}
    return kept_if_recurring(Tag(tag.name, tag.prefix, own, static=False)) if own else tag.bare()


def start_copy(
    item: Any, out: Receiver, namespaces: bool = True, inherit: bool = True, declared: bool = False
) -> Receiver | None:
    """Begin xsl:copy. The receiver for the content, or None if the item can have none and is now copied."""
    kind = getattr(item, "kind", None)
    if kind == "element":
        tag = item.start_tag() if namespaces else declared_tag(item) if declared else item.start_tag().bare()
        out.copying(item)
        out.start(tag if inherit else tag.inheriting(False))
        return out
    if kind == "document":
        return out.start_document(item.base_uri(), item.origin or item)
    out.copy(item)
    return None


def end_copy(item: Any, out: Receiver, content: Receiver) -> None:
    if item.kind == "element":
        out.end()
    else:
        out.end_document(content)
