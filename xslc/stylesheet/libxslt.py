"""Reads a version="1.0" stylesheet as libxslt does, for `xslc proc` and xslc.XSLT.

libxslt checks little, and passes over much that XSLT forbids. Stylesheets that have only ever run on it
come to depend on that. So each element is rewritten here, before the grammar is checked, into the valid
XSLT that means what libxslt makes of it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile

from xslc.stylesheet.syntax import ELEMENTS
from xslc.stylesheet.tree import Node
from xslc_runtime.library.exslt import namespaces as exslt
from xslc_runtime.model.values.atomic import XSLT_NAMESPACE

# libxslt looks at no children of these but the listed ones.
_ONLY_CHILDREN = {
    "apply-imports": ("with-param",),
    "apply-templates": ("sort", "with-param"),
    "attribute-set": ("attribute",),
    "call-template": ("with-param",),
    "copy-of": (),
    "number": (),
}


def rewrite_as_libxslt(node: Node, own_namespaces: Iterable[tuple[str, str]]) -> None:
    """`own_namespaces` are the declarations in the element's own start tag. Its children have been read."""
    if node.kind == "choose":
        node.children = _branches(node)
    elif node.kind in _ONLY_CHILDREN:
        node.children = [child for child in node.children if _kind(child) in _ONLY_CHILDREN[node.kind]]
    elif node.kind in ("value-of", "with-param") and "select" in node.attributes:
        node.children = []
    if node.kind == "number":
        ignored = ("select", "level", "count", "from") if "value" in node.attributes else ("select",)
        for name in ignored:
            node.attributes.pop(name, None)
    elif node.tag in exslt.LIBXSLT_DOCUMENTS and (node.is_extension or "href" in node.attributes):
        _make_exslt_document(node)
    elif node.kind and node.kind not in ELEMENTS and node.parent is not None and node.parent.parent:
        # An unknown instruction is an error only if it is reached, like an unknown extension.
        _make_extension(node, XSLT_NAMESPACE, "xsl")
    elif not node.kind:
        node.copied_namespaces = _copied_namespaces(node, own_namespaces)


def _kind(child: Node | str) -> str:
    return "" if isinstance(child, str) else child.kind


def _branches(choose: Node) -> list[Node | str]:
    """libxslt stops at the first child that is no xsl:when, and takes it only if it is xsl:otherwise."""
    whens = list(takewhile(lambda child: _kind(child) == "when", choose.children))
    if not whens:
        return choose.children
    return whens + [child for child in choose.children[len(whens) :][:1] if _kind(child) == "otherwise"]


def _make_extension(node: Node, namespace: str, prefix: str) -> None:
    if node.kind:
        node.literal_attributes = [(name, "", value) for name, value in node.attributes.items()]
        node.kind, node.prefix, node.attributes = "", prefix, {}
    node.context = replace(node.context, extensions=node.context.extensions | {namespace})


def _make_exslt_document(node: Node) -> None:
    _make_extension(node, exslt.COMMON, "xsl")
    node.tag = exslt.DOCUMENT
    given = {name: value for name, _, value in node.literal_attributes}
    # Saxon 6 and Xalan have other attributes for the file's name.
    href = "{" + given["select"] + "}" if "select" in given else given.get("file")
    if href is not None:
        node.literal_attributes.append(("href", "", href))


def _copied_namespaces(node: Node, own: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Only the outermost literal result elements of a template get the namespaces that they inherit."""
    is_outermost = node.parent is not None and node.parent.kind == "template"
    bindings = node.static.namespaces.items() if is_outermost else own
    return {prefix: uri for prefix, uri in bindings if uri and uri not in node.context.level.excluded}


def share_prefix_lists(module: Node) -> None:
    """A module's excluded and extension namespaces hold for all that is read later at its level."""
    context, level = module.context, module.context.level
    level.excluded |= context.excluded
    level.extensions |= context.extensions
    module.context = replace(context, extensions=level.extensions)
